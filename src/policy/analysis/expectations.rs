//! A team's own expectations of a policy, from a small TOML file.

use std::sync::Arc;

use entity::{Named, Role};

use super::persona::{Persona, may_use, own_row};
use crate::policy::file::{Node, Problem};
use crate::policy::{Access, Facts, FieldShape, Permission, Policy, Source, Toggles};
use crate::suggest;

pub struct Outcome {
    pub passed: usize,
    pub failures: Vec<String>,
}

pub fn run_expectations(
    file: &Arc<Source>,
    policy: &Arc<Policy>,
    schema: &[FieldShape],
) -> Result<Outcome, Problem> {
    let root = Node::parse(file)?;
    let mut outcome = Outcome { passed: 0, failures: Vec::new() };
    for entry in root.only("key", &["expect"])?.get("expect")?.list()? {
        entry.only("key", &["role", "toggles", "on", "may", "may_not"])?;
        let role = entry.get("role")?;
        let persona = Persona::parse(role.text()?).map_err(|message| role.problem(message))?;
        let accesses = persona.accesses(policy, &toggles(entry, persona, policy)?);
        let checked_before = outcome.passed + outcome.failures.len();
        for (key, expected) in [("may", true), ("may_not", false)] {
            for subject in entry.find(key).map_or(Ok(&[][..]), Node::list)? {
                let (allowed, why) = decide(subject, entry, &accesses, schema)?;
                if allowed == expected {
                    outcome.passed += 1;
                    continue;
                }
                let (wish, fact) =
                    if expected { ("may", "denied") } else { ("may not", "allowed") };
                let (place, role, subject) = (subject.location(), persona.name(), subject.text()?);
                outcome.failures.push(format!(
                    "{place}: expected that {role} {wish} use {subject}, but it is {fact}{why}"
                ));
            }
        }
        if checked_before == outcome.passed + outcome.failures.len() {
            return Err(entry.problem("this expects nothing; add `may` or `may_not`"));
        }
    }
    match outcome.passed + outcome.failures.len() {
        0 => Err(root.problem("this file expects nothing")),
        _ => Ok(outcome),
    }
}

fn toggles(entry: &Node, persona: Persona, policy: &Policy) -> Result<Toggles, Problem> {
    let Some(toggles) = entry.find("toggles") else { return Ok(Toggles::new()) };
    let table = toggles.only("toggle", &persona.toggle_names(policy))?.table()?;
    table.iter().map(|(name, state)| Ok((name.clone(), state.flag()?))).collect()
}

fn row(entry: &Node, access: &Access) -> Result<Facts, Problem> {
    match entry.find("on") {
        None => Ok(Facts::ANY_ROW),
        Some(on) if on.text()? == "own" => Ok(own_row(access)),
        Some(on) => Ok(access.member_facts(false, on.named::<Role>("role (or \"own\")")?)),
    }
}

/// Whether a route, permission or field is allowed, and the rule behind that.
fn decide(
    subject: &Node,
    entry: &Node,
    accesses: &[Access],
    schema: &[FieldShape],
) -> Result<(bool, String), Problem> {
    let name = subject.text()?;
    let unknown = |what, known: Vec<&String>| subject.problem(suggest::unknown(what, name, &known));
    if name.starts_with('/') {
        let found = accesses.iter().find_map(|it| Some((it, it.profile().find_route(name)?.0)));
        let known = accesses.iter().flat_map(|it| &it.profile().routes).map(|route| &route.path);
        let (access, route) = found.ok_or_else(|| unknown("route", known.collect()))?;
        return Ok((access.may_open(name), format!(" (rule: {})", route.needs)));
    }
    if !name.contains('.') {
        let permission: Permission = subject.named("permission")?;
        return Ok((accesses.iter().any(|access| access.has(permission)), String::new()));
    }
    let field = schema.iter().find(|field| field.coordinate == name);
    let field =
        field.ok_or_else(|| unknown("field", schema.iter().map(|it| &it.coordinate).collect()))?;
    let mut decision = (false, String::new());
    for access in accesses {
        let row = row(entry, access)?;
        // `on` names a role for what is done to members and invitations, too.
        let target = entry.find("on").and_then(|on| Role::named(on.text().ok()?));
        let unmanaged = field.acts_on_a_role() && target.is_some_and(|role| !access.manages(role));
        decision.0 |= may_use(access, field, row) && !unmanaged;
        decision.1 = format!(" (rule: {})", access.policy.rule(name));
    }
    Ok(decision)
}
