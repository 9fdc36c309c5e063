//! A rule in plain words, for those who never open the policy file. Names are in backticks.

use indexmap::IndexSet;

use crate::policy::{CALLER, Condition, EMPTY, Rule};

const HOLD: &str = "they hold ";

/// `open` is for a rule that asks nothing.
pub fn sentence(rule: &Rule, open: &str) -> String {
    match rule {
        Rule::Nobody => "Nobody.".to_owned(),
        _ if rule.can_deny() => format!("If {}.", clause(rule)),
        _ => open.to_owned(),
    }
}

/// What follows "if". "They" are the caller, and "it" is the row.
pub fn clause(rule: &Rule) -> String {
    match rule {
        Rule::Anyone => "they are anyone".to_owned(),
        Rule::Nobody => "they have a right that nobody has".to_owned(),
        Rule::SignedIn => "they are signed in".to_owned(),
        Rule::Company => "they have an active company".to_owned(),
        Rule::Own => "it is their own".to_owned(),
        Rule::Manages => "they manage this member".to_owned(),
        Rule::Permission(permission) => format!("{HOLD}`{}`", permission.name()),
        Rule::Where(it) if it.written == "self" => clause(&Rule::Own),
        Rule::Where(it) => condition(it),
        Rule::Any(_) => list(&parts(rule, true), " or "),
        Rule::All(_) => list(&parts(rule, false), " and "),
        Rule::OnEveryRow(name, rule) if !rule.conditions().is_empty() => {
            format!("on every {name} that they could see ({})", clause(rule))
        }
        Rule::ForSomeRow(rule) | Rule::OnEveryRow(_, rule) => clause(rule),
    }
}

/// For a place beside other clauses.
pub fn bracketed(rule: &Rule) -> String {
    match rule {
        Rule::Any(_) | Rule::All(_) => format!("({})", clause(rule)),
        _ => clause(rule),
    }
}

fn list(parts: &[&Rule], joint: &str) -> String {
    let all = IndexSet::<_>::from_iter(parts.iter().map(|it| bracketed(it)));
    let words = all.iter().enumerate().map(|(place, words)| {
        let follows_another = place > 0 && all[place - 1].starts_with(HOLD);
        words.strip_prefix(HOLD).filter(|_| follows_another).unwrap_or(words)
    });
    Vec::from_iter(words).join(joint)
}

/// With the lists of the same kind opened, so that only a change of "and" and "or" needs brackets.
fn parts(rule: &Rule, is_any: bool) -> Vec<&Rule> {
    match (rule, is_any) {
        (Rule::Any(rules), true) | (Rule::All(rules), false) => {
            rules.iter().flat_map(|it| parts(it, is_any)).collect()
        }
        (Rule::ForSomeRow(rule), _) => parts(rule, is_any),
        (Rule::OnEveryRow(_, rule), _) if rule.conditions().is_empty() => parts(rule, is_any),
        _ => vec![rule],
    }
}

fn condition(condition: &Condition) -> String {
    let (path, _) = condition.written.split_once(" = ").unwrap_or_default();
    let states = condition.among.iter().map(|state| match *state {
        CALLER => "the caller",
        EMPTY => "empty",
        value => value,
    });
    format!("`{path}` is {}", Vec::from_iter(states).join(" or "))
}
