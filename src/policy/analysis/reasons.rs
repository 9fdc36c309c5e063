//! Why each part of a rule holds or fails for one caller.

use entity::Named;
use indexmap::IndexSet;

use crate::policy::{Access, Facts, OTHER, Permission, Rule};

/// A line for each permission or word in the rule.
pub fn reasons(access: &Access, rule: &Rule, row: Facts) -> Vec<String> {
    let explain = |term: &Rule| {
        let why = match (term, access.meets(term, row)) {
            (Rule::Permission(it), false) if access.has(*it) => {
                "held, but this row is outside the active company".to_owned()
            }
            (Rule::Permission(permission), _) => source(access, *permission),
            (Rule::Own, true) => "the row is their own".to_owned(),
            (Rule::Own, false) => "the row is not their own".to_owned(),
            (Rule::Manages, true) => {
                "they hold team:manage and manage this member's role".to_owned()
            }
            (Rule::Manages, false) => {
                "they lack team:manage, or do not manage this member's role".to_owned()
            }
            (Rule::Where(it), own) if it.written == "self" && !row.stored.is_empty() => {
                format!("the row is {}their own", if own { "" } else { "not " })
            }
            (Rule::Where(it), holds) => match row.state_of(it.field.coordinate) {
                None => "depends on the row".to_owned(),
                Some(_) if holds => "holds".to_owned(),
                Some(OTHER) => format!("does not hold; {} is something else", it.field.coordinate),
                Some(state) => format!("does not hold; {} is {state}", it.field.coordinate),
            },
            (_, true) => "holds".to_owned(),
            (_, false) => "does not hold".to_owned(),
        };
        format!("{term}: {why}")
    };
    IndexSet::<_>::from_iter(rule.terms().into_iter().map(explain)).into_iter().collect()
}

fn source(access: &Access, permission: Permission) -> String {
    if let Some(service) = access.service.as_ref().filter(|_| access.standing.is_some()) {
        let not = if access.has(permission) { "" } else { "not " };
        return format!("{not}held by the service {}", service.name);
    }
    let mut toggles_that_are_off = Vec::new();
    if let Some((standing, granted)) = access.standing.as_ref().zip(access.own_role()) {
        if granted.permissions.contains(permission) {
            return format!("held, from the role {}", granted.name.name());
        }
        for (name, on) in granted.toggle_states(&standing.toggles) {
            match (granted.toggles[name].permissions.contains(permission), on) {
                (true, true) => return format!("held, from the toggle {name}, which is on"),
                (true, false) => toggles_that_are_off.push(name),
                (false, _) => {}
            }
        }
    }
    match (access.platform_role, access.role(), toggles_that_are_off.first()) {
        (Some(staff), _, _) if access.has(permission) => {
            format!("held, as platform {}", staff.name())
        }
        (_, _, Some(toggle)) => format!("not held; the toggle {toggle} would give it, and is off"),
        (_, Some(role), None) => format!("not held by the role {}", role.name()),
        (_, None, None) => "not held".to_owned(),
    }
}
