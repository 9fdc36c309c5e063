//! The conditions of a `where` as SQL, on a row and its parents.

use super::rules::Sight;
use crate::policy::{CALLER, Condition, EMPTY, Facts, Rule};
use crate::store::model::{Description, Field, Kind, Model};

/// ` AND …` for all that hides some rows of a type from a caller who reaches them, or else nothing.
pub(super) fn narrowing(sight: Sight, of: &Description) -> String {
    let mut sql = own_read_rule(sight, of);
    // In a rolling deploy, a later model may have stored a value that this one could not answer with.
    for field in of.fields.iter().filter(|it| it.declared.is_some() && it.is_needed) {
        if let Kind::Choice(choices) = field.kind {
            sql += &format!(" AND {} IN {}", field.sql, choices.list(|_| true));
        }
    }
    sql
}

/// ` AND …` for the rows that have every non-null value. A later model may have stored one that lacks
/// some, which this one could not answer with. No rule hides it, so its children need not ask.
pub(super) fn answerable(of: &Description) -> String {
    let non_null = of.fields.iter().filter(|it| it.declared.is_some() && it.is_required);
    non_null.map(|field| format!(" AND {} IS NOT NULL", field.sql)).collect()
}

pub(super) fn own_read_rule(sight: Sight, of: &Description) -> String {
    meeting(sight, of, &sight.access.policy.rows(of.name).read)
}

/// ` AND …` for the rows on which this rule holds, or nothing if it holds on all.
pub(super) fn meeting(sight: Sight, of: &Description, rule: &Rule) -> String {
    match sight.access.settle(rule, Facts::ANY_ROW) {
        Rule::Anyone => String::new(),
        rule => format!(" AND {}", settled(sight.model, of, &rule)),
    }
}

fn settled(model: &Model, of: &Description, rule: &Rule) -> String {
    let joined = |parts: &[Rule], joint| {
        format!("({})", Vec::from_iter(parts.iter().map(|it| settled(model, of, it))).join(joint))
    };
    match rule {
        Rule::Any(parts) => joined(parts, " OR "),
        Rule::All(parts) => joined(parts, " AND "),
        Rule::Where(it) => condition(model, of, it).unwrap_or_else(|| "FALSE".to_owned()),
        _ => "FALSE".to_owned(),
    }
}

fn condition(model: &Model, of: &Description, condition: &Condition) -> Option<String> {
    let (field, value) = stored(model, of, condition.field.coordinate)?;
    let accepts = |state: &str| condition.among.contains(&state);
    if let Kind::Choice(choices) = field.kind {
        let list = choices.list(|name| choices.spelling(name).is_some_and(accepts));
        return Some(format!("{value} IN {list}"));
    }
    let tests = [(CALLER, "= $2"), (EMPTY, "IS NULL"), ("true", "= TRUE"), ("false", "= FALSE")];
    let tests = tests.iter().filter(|(state, _)| accepts(state));
    let tests = Vec::from_iter(tests.map(|(_, test)| format!("{value} {test}")));
    (!tests.is_empty()).then(|| format!("({})", tests.join(" OR ")))
}

/// A field of a type or of one of its parents, and what selects it on a row of that type.
pub(super) fn stored<'m>(
    model: &'m Model,
    of: &'m Description,
    coordinate: &str,
) -> Option<(&'m Field, String)> {
    let (owner, name) = coordinate.split_once('.')?;
    if owner == of.name {
        return of.field(name).ok().map(|field| (field, field.sql.to_owned()));
    }
    let (link, parent) = of.parent()?;
    let (from, id) = (model[parent].from, model[parent].id().sql);
    let (field, value) = stored(model, &model[parent], coordinate)?;
    Some((field, format!("(SELECT {value} FROM {from} WHERE {id} = {})", link.sql)))
}
