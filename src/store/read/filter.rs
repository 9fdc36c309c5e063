//! A list's filter and search as SQL. They see of a row only what the caller could read there.

use super::listing::Listing;
use super::rules;
use crate::budget::Exceeded;
use crate::error::{Error, Result};
use crate::input;
use crate::policy::{Denial, Text};
use crate::store::Scope;
use crate::store::db::Sql;
use crate::store::model::keys::{beside, search_terms};
use crate::store::model::{Datum, Description, Field, Kind, Source, USER};

/// Both keep a statement well inside what the databases take.
const MAX_CRITERIA: Exceeded = Exceeded { setting: "filter-conditions", value: 200 };
const MAX_COMPARISONS: Exceeded = Exceeded { setting: "filter-values", value: 5000 };

pub enum Criterion<'a> {
    /// `key` is what an error calls it. The operands are not checked yet.
    Compare {
        key: &'static str,
        field: &'static Field,
        operator: Operator,
        operands: Vec<Datum>,
    },
    Search(&'a str),
    /// All the criteria of one of these.
    Any(Vec<Vec<Criterion<'a>>>),
}

#[derive(Clone, Copy)]
pub enum Operator {
    Among,
    IsNull,
    /// With its sign in SQL.
    Ordered(&'static str),
    Contains,
}

struct Writer<'a> {
    scope: &'a Scope,
    of: &'static Description,
    sql: &'a mut Sql,
    comparisons: usize,
}

impl Listing {
    pub fn filter(&mut self, scope: &Scope, criteria: &[Criterion]) -> Result<()> {
        if criteria.is_empty() {
            return Ok(());
        }
        if count(criteria) > MAX_CRITERIA.value {
            return Err(Error::TooLarge(MAX_CRITERIA));
        }
        let mut writer = Writer { scope, of: self.of, sql: &mut self.sql, comparisons: 0 };
        writer.require_readable(criteria)?;
        let condition = writer.all(criteria)?;
        scope.charge(condition.len())?;
        self.narrow(|_| condition);
        Ok(())
    }
}

fn count(criteria: &[Criterion]) -> usize {
    let one = |criterion: &Criterion| match criterion {
        Criterion::Any(branches) => branches.iter().map(|it| count(it).max(1)).sum::<usize>() + 1,
        _ => 1,
    };
    criteria.iter().map(one).sum()
}

fn joined(parts: Vec<String>, joint: &str, of_none: &str) -> String {
    if parts.is_empty() { of_none.to_owned() } else { format!("({})", parts.join(joint)) }
}

/// Whether the caller is answered with a value for this field, and not with null.
pub(super) fn is_seen(scope: &Scope, of: &Description, field: &Field) -> Option<String> {
    let is_parent = of.parent().is_some_and(|(parent, _)| parent.place == field.place);
    match field.kind {
        Kind::Reference { to, .. } if !is_parent => {
            Some(rules::refers_to_visible(scope.sight(), field.sql, &scope.model()[to]))
        }
        Kind::Choice(choices) if field.declared.is_some() && !field.is_needed => {
            Some(format!("coalesce({}, '') IN {}", field.sql, choices.list(|_| true)))
        }
        _ => None,
    }
}

impl Writer<'_> {
    fn require_readable(&self, criteria: &[Criterion]) -> Result<()> {
        criteria.iter().try_for_each(|criterion| match criterion {
            Criterion::Compare { field, .. } => Ok(self.may_read(field)?),
            Criterion::Any(branches) => {
                branches.iter().try_for_each(|it| self.require_readable(it))
            }
            Criterion::Search(_) => Ok(()),
        })
    }

    fn may_read(&self, field: &Field) -> Result<(), Denial> {
        self.scope.access().require_on_every_row(field.coordinate, self.of.any_row())
    }

    fn spend(&mut self, comparisons: usize) -> Result<()> {
        self.comparisons += comparisons;
        if self.comparisons > MAX_COMPARISONS.value {
            Err(Error::TooLarge(MAX_COMPARISONS))
        } else {
            Ok(())
        }
    }

    fn all(&mut self, criteria: &[Criterion]) -> Result<String> {
        let parts = criteria.iter().map(|criterion| match criterion {
            Criterion::Compare { key, field, operator, operands } => {
                self.compare(key, field, *operator, operands)
            }
            Criterion::Search(text) => {
                let searched = self.of.fields.iter().filter(|it| it.is_searched);
                let readable = Vec::from_iter(searched.filter(|it| self.may_read(it).is_ok()));
                self.search("search", text, &readable)
            }
            Criterion::Any(branches) => {
                let branches = branches.iter().map(|it| self.all(it)).collect::<Result<_>>()?;
                Ok(joined(branches, " OR ", "FALSE"))
            }
        });
        Ok(joined(parts.collect::<Result<_>>()?, " AND ", "TRUE"))
    }

    fn compare(
        &mut self,
        key: &'static str,
        field: &Field,
        operator: Operator,
        operands: &[Datum],
    ) -> Result<String> {
        self.spend(operands.len())?;
        if operands.contains(&Datum::Null) {
            return Err(input::invalid(key, Text::Required));
        }
        let (column, seen) = (field.sql, is_seen(self.scope, self.of, field));
        match (operator, operands) {
            (Operator::IsNull, [Datum::Flag(is_null)]) => {
                let seen = seen.unwrap_or_else(|| format!("{column} IS NOT NULL"));
                Ok(format!("{}({seen})", if *is_null { "NOT " } else { "" }))
            }
            (Operator::Contains, [Datum::Text(text)]) => {
                let found = self.search(key, text, &[field])?;
                Ok(format!("{column} IS NOT NULL AND {found}"))
            }
            (Operator::Ordered(sign), [operand]) => {
                Ok(format!("{column} {sign} {}", self.bind(key, field, operand)?))
            }
            (Operator::Among, _) => {
                let among = self.among(key, field, operands)?;
                Ok(joined([among].into_iter().chain(seen).collect(), " AND ", ""))
            }
            _ => Err(Error::internal(format!("{key} takes no such operand"))),
        }
    }

    fn among(&mut self, key: &'static str, field: &Field, operands: &[Datum]) -> Result<String> {
        let (column, id) = (field.sql, self.of.id().sql);
        if let Kind::Choice(choices) = field.kind {
            let list = choices.list(|name| operands.contains(&Datum::Choice(name)));
            return Ok(format!("{column} IN {list}"));
        }
        let values = operands.iter().map(|it| self.bind(key, field, it));
        let list = joined(values.collect::<Result<_>>()?, ", ", "(NULL)");
        Ok(match field.source {
            // A list leaves out the users whom the caller may not see, so none of them matches.
            Source::Links { table, owner } => format!(
                "EXISTS (SELECT 1 FROM {table} x WHERE x.{owner} = {id} AND x.user_id IN {list} AND {})",
                rules::refers_to_visible(
                    self.scope.sight(),
                    "x.user_id",
                    &self.scope.model()[USER]
                )
            ),
            _ => format!("{column} IN {list}"),
        })
    }

    fn bind(&mut self, key: &'static str, field: &Field, operand: &Datum) -> Result<String> {
        Ok(match field.parse(key, operand)? {
            Datum::Flag(flag) => if flag { "TRUE" } else { "FALSE" }.to_owned(),
            Datum::Int(number) => self.sql.bind(number),
            Datum::Float(number) => self.sql.bind(number),
            Datum::Text(text) => self.sql.bind(&*text),
            Datum::Id(id) => self.sql.bind(id),
            Datum::Time(time) => self.sql.bind(time),
            Datum::Date(date) => self.sql.bind(Some(date)),
            _ => return Err(Error::internal(format!("{key} takes no such operand"))),
        })
    }

    /// Looks for each word in any of these fields.
    fn search(&mut self, key: &'static str, text: &str, fields: &[&Field]) -> Result<String> {
        let columns = Vec::from_iter(fields.iter().map(|field| beside(field.sql, "key")));
        let mut terms = Vec::new();
        for spellings in search_terms(&input::text(key, text)?) {
            self.spend(spellings.len() * columns.len().max(1))?;
            let mut tests = Vec::new();
            for spelling in spellings {
                let needle = self.sql.bind(spelling);
                tests.extend(columns.iter().map(|column| self.sql.contains(column, &needle)));
            }
            terms.push(joined(tests, " OR ", "FALSE"));
        }
        Ok(joined(terms, " AND ", "TRUE"))
    }
}
