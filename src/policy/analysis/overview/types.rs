//! Each type with its parent, its references, and the lines for its rows, fields and operations.

use std::sync::Arc;

use indexmap::IndexMap;
use serde::Serialize;

use super::super::Persona;
use super::super::cell::{Question, Wording, yes_or_no};
use super::super::clause::sentence;
use super::super::extent::{Extent, row_extents};
use super::{Line, Section, reading};
use crate::policy::{
    Access, Facts, FieldShape, Ground, Policy, Provenance, Reach, Rule, TypeShape,
};

const WITH_THE_ROW: &str = "Anyone who sees the row.";

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Type {
    name: &'static str,
    doc: String,
    is_record: bool,
    /// Unless it is the company.
    parent: Option<&'static str>,
    /// The type that each of these fields refers to.
    references: IndexMap<String, String>,
    rows: Vec<Line>,
    fields: Vec<Line>,
    /// Those that no model declares and no rule guards, which need no line each.
    open_fields: Vec<String>,
    operations: Vec<Line>,
}

pub struct Writer<'a> {
    pub policy: &'a Arc<Policy>,
    pub personas: &'a [Persona],
    pub doc: &'a dyn Fn(&str) -> String,
}

impl Writer<'_> {
    /// With sections for the fields and operations that are of no one type.
    pub fn by_type(&self, schema: &[FieldShape]) -> (Vec<Type>, Vec<Section>) {
        let mut types = IndexMap::new();
        for of in schema.iter().map(|it| &it.parent).filter(|it| !it.name.is_empty()) {
            types.entry(of.name).or_insert_with(|| self.with_rows(of));
        }
        let (mut operations, mut fields) = (Vec::new(), Vec::new());
        for field in schema {
            let (key, returns) = (field.coordinate.as_str(), field.returns.as_str());
            let refers = types.contains_key(returns);
            if let Some(ground) = self.policy.ground(key) {
                let acted_on = field.acts.map(|(name, _)| name).or(field.serves);
                let named = returns.trim_end_matches("Connection").trim_end_matches("Change");
                let of = types.get_mut(acted_on.unwrap_or(named));
                let line = self.operation(field, ground, of.as_ref().map(|it| it.name));
                of.map_or(&mut operations, |it| &mut it.operations).push(line);
            } else if let Some(of) = types.get_mut(field.parent.name) {
                let name = own_name(field);
                if refers && field.parent.above.is_none_or(|(parent, _)| parent != name) {
                    of.references.insert(name.to_owned(), returns.to_owned());
                }
                match self.field(field, name) {
                    lines if lines.is_empty() => of.open_fields.push(name.to_owned()),
                    lines => of.fields.extend(lines),
                }
            } else {
                let of = field.serves.and_then(|it| types.get_mut(it));
                of.map_or(&mut fields, |it| &mut it.fields).extend(self.field(field, key));
            }
        }
        let others = [("Other operations", operations), ("Other fields", fields)];
        let others = others.map(|(title, lines)| Section { title: title.to_owned(), lines });
        (types.into_values().collect(), others.into())
    }

    fn with_rows(&self, of: &TypeShape) -> Type {
        let (name, rules, mut rows) = (of.name, self.policy.rows(of.name), Vec::new());
        if of.is_record || of.rule.is_some() {
            let (key, rule) = (format!("{name}.read"), reading::rule(self.policy, of));
            rows.push(self.line("read", &key, rule, &|access| reading::cell(access, of)));
        }
        let is_split = rules.before != rules.after;
        let writes = [
            ("create", "create", "create", &rules.create, true),
            ("update", "update.before", "update", &rules.before, true),
            ("after an update", "update.after", "update", &rules.after, is_split),
            ("delete", "delete", "delete", &rules.delete, true),
        ];
        for (title, key, verb, rule, _) in writes.into_iter().filter(|it| of.has_row_rules && it.4)
        {
            let (key, operation) = (format!("{name}.{key}"), format!("Mutation.{verb}{name}"));
            let ask = |access: &Access| {
                let extent = row_extents(access, of).into_iter().find(|(it, _)| *it == key);
                // A built-in type has no `create`, so its mutation's rule is all.
                let by_operation = || yes_or_no(access.allows_operation(&operation));
                extent.map_or_else(by_operation, |(_, extent)| Wording::Plain.rows(&extent))
            };
            let rule = before_any_row(self.policy.rule(&operation)).and(rule.clone());
            let open = if verb == "create" { "Anyone who sees its parent." } else { WITH_THE_ROW };
            rows.push(self.line(title, &key, sentence(&rule, open), &ask));
        }
        let parent = of.above.map(|(_, parent)| parent.name);
        Type {
            name,
            doc: (self.doc)(name),
            is_record: of.is_record,
            parent,
            rows,
            ..Type::default()
        }
    }

    /// A line for reading it, and one for setting it if that asks more.
    fn field(&self, field: &FieldShape, name: &str) -> Vec<Line> {
        let key = field.coordinate.as_str();
        let (read, set) = (self.policy.rule(key), self.policy.rule_to_set(key));
        let mut lines = Vec::new();
        if set.can_deny() || field.provenance == Provenance::Declared {
            let ask = |access: &Access| Wording::Plain.field(access, field);
            let line = self.line(name, key, sentence(read, WITH_THE_ROW), &ask);
            lines.push(Line { doc: (self.doc)(key), ..line });
        }
        if set != read {
            let ask = |access: &Access| Wording::Plain.setting(access, field);
            lines.push(self.line(
                &format!("setting {name}"),
                key,
                sentence(set, WITH_THE_ROW),
                &ask,
            ));
        }
        lines
    }

    fn operation(&self, field: &FieldShape, ground: Ground, of: Option<&str>) -> Line {
        let key = field.coordinate.as_str();
        let sees_none = |access: &Access| {
            field.type_name() != "Mutation"
                && of.is_some_and(|it| access.type_reach(it) == Some(Reach::Nothing))
        };
        let ask = |access: &Access| {
            let finds_none =
                sees_none(access) || !Extent::of(access, field, Facts::ANY_ROW).has_some_row();
            match finds_none && access.allows_operation(key) {
                true => "empty".to_owned(),
                false => Wording::Plain.field(access, field),
            }
        };
        let open = match ground {
            Ground::Public => "Anyone.",
            Ground::Account => "If they are signed in.",
            Ground::Company => "If they have an active company.",
            Ground::Platform => "If they are platform staff.",
        };
        let more = if field.acts_on_a_role() { " Only for a role that they manage." } else { "" };
        let rule = sentence(self.policy.rule(key), open) + more;
        Line { doc: (self.doc)(key), ..self.line(own_name(field), key, rule, &ask) }
    }

    fn line(&self, name: &str, key: &str, rule: String, ask: Question) -> Line {
        let cell = |it: &Persona| Some(Wording::Plain.cell(self.policy, *it, None, ask));
        let cells = self.personas.iter().map(cell).collect();
        Line { name: name.to_owned(), key: key.to_owned(), doc: String::new(), rule, cells }
    }
}

fn own_name(field: &FieldShape) -> &str {
    field.coordinate.rsplit('.').next().unwrap_or_default()
}

/// An operation's own rule, without the row rules that were joined to it.
fn before_any_row(rule: &Rule) -> Rule {
    match rule {
        Rule::ForSomeRow(_) => Rule::Anyone,
        Rule::All(parts) => parts.iter().map(before_any_row).fold(Rule::Anyone, Rule::and),
        own => own.clone(),
    }
}
