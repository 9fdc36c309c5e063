//! One cell of the matrix: `yes`, `no`, or on which rows and with which toggles.

use std::sync::Arc;

use entity::Profile;

use super::clause::clause;
use super::extent::{Extent, may_use};
use super::persona::{Persona, kinds_of_row, own_row};
use crate::policy::{Access, Facts, FieldShape, Policy, Toggles};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wording {
    /// As a policy file has it.
    Terse,
    Plain,
}

pub type Question<'a> = &'a dyn Fn(&Access) -> String;

pub fn yes_or_no(allowed: bool) -> String {
    if allowed { "yes" } else { "no" }.to_owned()
}

impl Wording {
    pub fn rows(self, extent: &Extent) -> String {
        match (extent.has_every_row(), extent.has_some_row()) {
            (false, true) if self == Self::Plain => format!("if {}", clause(&extent.allowed)),
            (false, true) => extent.allowed.to_string(),
            (all, _) => yes_or_no(all),
        }
    }

    pub fn field(self, access: &Access, field: &FieldShape) -> String {
        if may_use(access, field, Facts::ANY_ROW) {
            let rows = Extent::of(access, field, Facts::ANY_ROW);
            return if rows.has_some_row() { self.rows(&rows) } else { yes_or_no(true) };
        }
        self.by_ties(access, |row| may_use(access, field, row))
    }

    /// What the field's own rules say of setting it. The mutation has rules too.
    pub fn setting(self, access: &Access, field: &FieldShape) -> String {
        let rule = access.policy.rule_to_set(&field.coordinate);
        let on = |row| Extent::of_rule(access, field.type_name(), rule, row);
        match on(Facts::ANY_ROW) {
            rows if rows.has_some_row() => self.rows(&rows),
            _ => self.by_ties(access, |row| on(row).has_some_row()),
        }
    }

    /// The answer with every toggle off, and what turning toggles on adds to it.
    pub fn cell(
        self,
        policy: &Arc<Policy>,
        persona: Persona,
        profile: Option<Profile>,
        ask: Question,
    ) -> String {
        let names = persona.toggle_names(policy);
        let with = |on: &[&str]| {
            let toggles: Toggles =
                names.iter().map(|name| (name.to_string(), on.contains(name))).collect();
            let accesses = persona.accesses(policy, &toggles);
            let in_profile = |access: &&Access| {
                profile.is_none()
                    || access.standing.as_ref().map(|standing| standing.profile) == profile
            };
            accesses
                .iter()
                .filter(in_profile)
                .map(ask)
                .find(|it| it != "no")
                .unwrap_or(yes_or_no(false))
        };
        let (least, most) = (with(&[]), with(&names));
        let (Some(role), true) = (persona.role(policy), least != most) else {
            return least;
        };
        let without =
            |name: &str| Vec::from_iter(names.iter().copied().filter(|other| *other != name));
        let enough: Vec<_> = names.iter().filter(|name| with(&[name]) == most).collect();
        let needed: Vec<_> = names.iter().filter(|name| with(&without(name)) != most).collect();
        let (toggles, joint) = if enough.is_empty() { (needed, " and ") } else { (enough, " or ") };
        let label = |name: &&str| match role.toggles[*name].default {
            true => format!("{name} (on)"),
            false => name.to_string(),
        };
        let toggles = toggles.into_iter().map(label).collect::<Vec<_>>().join(joint);
        match (least.as_str(), most.as_str()) {
            ("no", "yes") if self == Self::Plain => format!("with {toggles}"),
            ("no", "yes") => toggles,
            ("no", _) => format!("{most} with {toggles}"),
            (_, "yes") => format!("{least}; all with {toggles}"),
            _ if self == Self::Plain => format!("{least}; with {toggles}, {most}"),
            _ => format!("{least}; {most} with {toggles}"),
        }
    }

    /// For what is not allowed on just any row.
    fn by_ties(self, access: &Access, allows: impl Fn(Facts<'static>) -> bool) -> String {
        let mut others = kinds_of_row(access).into_iter().filter(|(_, row)| !row.own);
        let (terse, plain) = match (allows(own_row(access)), others.any(|(_, row)| allows(row))) {
            (true, true) => ("own, managed", "their own and those they manage"),
            (true, false) => ("own", "their own"),
            (false, true) => ("managed", "those they manage"),
            (false, false) => ("no", "no"),
        };
        if self == Self::Plain { plain } else { terse }.to_owned()
    }
}
