//! Which rows of a type a caller sees: by the built-in rule, the parent and `read` together.

use super::super::cell::yes_or_no;
use super::super::clause::{bracketed, clause};
use super::super::extent::Extent;
use crate::policy::{Access, Act, Policy, Reach, TypeShape};

pub fn rule(policy: &Policy, of: &TypeShape) -> String {
    let first = match (of.rule, of.above) {
        (Some(rule), _) => format!("If {}", rule.in_words),
        (None, Some((_, parent))) => format!("If they see its {}", parent.name),
        (None, None) => "If it is in their company".to_owned(),
    };
    match &policy.rows(of.name).read {
        read if read.can_deny() => format!("{first}. And only if {}.", clause(read)),
        _ => format!("{first}."),
    }
}

pub fn cell(access: &Access, of: &TypeShape) -> String {
    if access.type_reach(of.name) == Some(Reach::Nothing) {
        return yes_or_no(false);
    }
    let is_narrowed = |name| access.type_reach(name) != Some(Reach::All);
    let reached = match (of.rule, of.above) {
        (Some(rule), _) => (rule.limit)(access).map(str::to_owned),
        (None, Some((_, it))) => is_narrowed(it.name).then(|| format!("they see its {}", it.name)),
        (None, None) => None,
    };
    let read = Extent::of_act(access, of.name, Act::Create, &access.policy.rows(of.name).read);
    match (reached, (!read.has_every_row()).then_some(&read.allowed)) {
        (None, None) => yes_or_no(true),
        (Some(reached), None) => format!("if {reached}"),
        (None, Some(read)) => format!("if {}", clause(read)),
        (Some(reached), Some(read)) => format!("if {reached} and {}", bracketed(read)),
    }
}
