//! The matrix by type, with each rule in plain words: all that the policy's page shows.

mod reading;
mod types;

use std::sync::Arc;

use entity::Named;
use serde::Serialize;

use super::cell::Wording;
use super::clause::sentence;
use super::{Matrix, Persona};
use crate::policy::{FieldShape, Language, Policy, ProfilePolicy};
use types::{Type, Writer};

#[derive(Serialize)]
pub struct Overview {
    callers: Vec<Caller>,
    types: Vec<Type>,
    /// What belongs to no type.
    sections: Vec<Section>,
}

#[derive(Serialize)]
struct Caller {
    name: String,
    label: String,
    /// Its profile's label, or what else it is one of.
    group: String,
}

#[derive(Serialize)]
struct Section {
    title: String,
    lines: Vec<Line>,
}

#[derive(Default, Serialize)]
struct Line {
    name: String,
    /// What the policy file and `policy explain` call it.
    key: String,
    doc: String,
    rule: String,
    /// For each caller: `yes`, `no`, `empty` for an operation that finds no row, or on what it
    /// depends. `None` where the question does not arise.
    cells: Vec<Option<String>>,
}

impl Overview {
    /// `doc` gives the description of a `Type` or a `Type.field`.
    pub fn of(policy: &Arc<Policy>, schema: &[FieldShape], doc: &dyn Fn(&str) -> String) -> Self {
        let mut personas = Vec::from_iter(Persona::all(policy));
        // A team's own profiles, which alone have labels, come first.
        personas.sort_by_key(|it| profile_of(*it, policy).is_none_or(|it| it.label.is_none()));
        let callers = Vec::from_iter(personas.iter().map(|it| Caller::of(*it, policy)));
        let (types, mut sections) = Writer { policy, personas: &personas, doc }.by_type(schema);
        for (title, rows) in Matrix::worded(policy, &[], Wording::Plain).0 {
            let lines = rows.into_iter().map(|(name, mut cells)| Line {
                cells: callers.iter().map(|it| cells.swap_remove(&it.name)).collect(),
                ..describe(policy, &title, name)
            });
            sections.push(Section { lines: lines.collect(), title: capitalized(&title) });
        }
        Self { callers, types, sections }
    }
}

impl Caller {
    fn of(persona: Persona, policy: &Policy) -> Self {
        let name = persona.name(policy);
        let label = persona.role(policy).map(|it| it.label.get(Language::En).to_owned());
        let group = match (persona, profile_of(persona, policy).and_then(|it| it.label.as_ref())) {
            (_, Some(label)) => label.get(Language::En).to_owned(),
            (Persona::Member(profile, _), None) => capitalized(profile.name()),
            (Persona::Staff(_), None) => "Platform staff".to_owned(),
            (Persona::Service(_), None) => "Services".to_owned(),
        };
        Self { label: label.unwrap_or_else(|| capitalized(&name.replace('_', " "))), name, group }
    }
}

fn profile_of(persona: Persona, policy: &Policy) -> Option<&ProfilePolicy> {
    policy.profile(persona.role(policy)?.profile)
}

/// A permission has a description, and a route has a rule.
fn describe(policy: &Policy, section: &str, name: String) -> Line {
    let doc = policy.permissions.get(name.as_str()).and_then(|(_, doc)| doc.clone());
    let profile = section.strip_suffix(" routes").and_then(|it| policy.profile_named(it).ok());
    let route = profile.and_then(|it| it.routes.iter().find(|route| route.path == name));
    let rule = route.map(|it| sentence(&it.needs, "Anyone."));
    Line { name, doc: doc.unwrap_or_default(), rule: rule.unwrap_or_default(), ..Line::default() }
}

fn capitalized(name: &str) -> String {
    let mut letters = name.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
