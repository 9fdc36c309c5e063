//! What each role gains and loses between two policies, by meaning and not by text.

use std::collections::{BTreeSet, HashSet};
use std::fmt;
use std::sync::Arc;

use entity::Named;
use indexmap::{IndexMap, IndexSet};

use super::extent::{Extent, may_use, row_extents, ruled_types};
use super::persona::{Persona, kinds_of_row};
use crate::policy::{
    Access, Facts, FieldShape, Permission, Policy, Provenance, RolePolicy, Text, Toggles, TypeShape,
};

/// The lines under each heading: `+` a gain, `-` a loss, `~` another change.
pub struct Diff(Vec<(String, Vec<String>)>);

impl Diff {
    pub fn between(old: &Arc<Policy>, new: &Arc<Policy>, schema: &[FieldShape]) -> Self {
        Self::across_models((old, schema), (new, schema))
    }

    /// Each policy with the schema that it was held against. What only one has is a gain or a loss.
    pub fn across_models(
        (old, old_schema): (&Arc<Policy>, &[FieldShape]),
        (new, new_schema): (&Arc<Policy>, &[FieldShape]),
    ) -> Self {
        let (before, after) = (&Side::of(old, old_schema, new), &Side::of(new, new_schema, old));
        let mut personas =
            Vec::from_iter(IndexSet::<_>::from_iter(Persona::all(new).chain(Persona::all(old))));
        personas
            .sort_by_key(|it| (matches!(it, Persona::Service(_)), matches!(it, Persona::Staff(_))));
        let of_roles = personas.into_iter().map(|persona| {
            let gains = gained(persona, before, after).into_iter().map(|it| format!("+ {it}"));
            let losses = gained(persona, after, before).into_iter().map(|it| format!("- {it}"));
            // A bare name that means another role under one of the two would mislead.
            let names = [old, new].into_iter().filter_map(|policy| {
                let is_taken = matches!(persona, Persona::Member(_, role) if policy.role_names().contains(&role));
                (is_taken || !matches!(persona, Persona::Member(..))).then(|| persona.name(policy))
            });
            (names.max_by_key(String::len).unwrap_or_default(), gains.chain(losses).collect())
        });
        let without_company =
            |side: &Side| abilities(&[Access::signed_in(side.policy.clone(), None, None)], side);
        let anonymous = |side: &Side| abilities(&[Access::anonymous(side.policy.clone())], side);
        let others = [
            ("no company", changes(&without_company(before), &without_company(after))),
            ("anonymous", changes(&anonymous(before), &anonymous(after))),
            ("settings", settings(old, new)),
        ];
        let others = others.map(|(heading, lines)| (heading.to_owned(), lines));
        Self(of_roles.chain(others).filter(|(_, lines)| !lines.is_empty()).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has_gain(&self) -> bool {
        self.0.iter().flat_map(|(_, lines)| lines).any(|line| line.starts_with('+'))
    }
}

impl fmt::Display for Diff {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.is_empty() {
            return writeln!(f, "no change");
        }
        self.0.iter().try_for_each(|(heading, lines)| {
            writeln!(f, "{heading}")?;
            lines.iter().try_for_each(|line| writeln!(f, "  {line}"))
        })
    }
}

/// A policy and its schema, with those parts on which either policy has more than a read rule.
struct Side<'s> {
    policy: &'s Arc<Policy>,
    fields: &'s [FieldShape],
    ruled_types: Vec<&'s TypeShape>,
    written: Vec<&'s FieldShape>,
    /// The generated fields that neither guards. The line for their rows says it all.
    follows_its_rows: HashSet<&'s str>,
}

impl<'s> Side<'s> {
    fn of(policy: &'s Arc<Policy>, fields: &'s [FieldShape], other: &Policy) -> Self {
        let policies = [policy.as_ref(), other];
        let has_write_rule = |field: &&FieldShape| {
            policies
                .iter()
                .any(|it| it.rule_to_set(&field.coordinate) != it.rule(&field.coordinate))
        };
        let written = fields.iter().filter(has_write_rule).collect();
        let is_open = |field: &&FieldShape| {
            let mut known_to =
                policies.iter().filter(|it| it.fields.contains_key(&field.coordinate));
            field.provenance == Provenance::Generated
                && known_to.all(|it| !it.rule(&field.coordinate).can_deny())
        };
        let follows_its_rows =
            fields.iter().filter(is_open).map(|it| it.coordinate.as_str()).collect();
        Self {
            policy,
            fields,
            ruled_types: ruled_types(&policies, fields),
            written,
            follows_its_rows,
        }
    }
}

/// Everything that a caller may do, for a field with the kind of row that it is limited to.
#[derive(Default)]
struct Abilities(IndexMap<(String, Option<String>), Extent>);

impl Abilities {
    /// Staff have an access in each profile, and the same rights to rows in all.
    fn add(&mut self, name: String, kind_of_row: Option<String>, extent: Extent) {
        if extent.has_some_row() {
            self.0.entry((name, kind_of_row)).or_insert(extent);
        }
    }

    fn add_field(&mut self, name: String, access: &Access, extent: impl Fn(Facts) -> Extent) {
        self.add(name.clone(), None, extent(Facts::ANY_ROW));
        for (words, row) in kinds_of_row(access) {
            self.add(name.clone(), Some(words), extent(row));
        }
    }

    fn has_on_any_kind(&self, name: &str) -> bool {
        self.0.contains_key(&(name.to_owned(), None))
    }
}

fn abilities(accesses: &[Access], schema: &Side) -> Abilities {
    let mut all = Abilities::default();
    for access in accesses {
        let mut add = |kind: &str, name: &str| all.add(format!("{kind} {name}"), None, Extent::ALL);
        access.permissions().for_each(|permission| add("permission", permission.name()));
        for (name, what) in access.service.iter().flat_map(|it| &it.events) {
            add("event", &what.of(name));
        }
        for role in access.assignable_roles().into_iter().filter_map(|it| access.role_here(it)) {
            // Staff act in every profile, and two of them may have a role of one name.
            match role.is_built_in || access.platform_role.is_none() {
                true => add("manages", role.name.name()),
                false => add("manages", &role.exact_name()),
            }
        }
        let has_viewer = access.allows_operation("Query.viewer");
        let routes = access.profile().routes.iter().filter(|_| has_viewer);
        routes.filter(|route| access.may_open(&route.path)).for_each(|it| add("route", &it.path));
        access.navigation().filter(|_| has_viewer).for_each(|entry| add("navigation", &entry.key));

        let in_company = access.standing.is_some();
        for of in schema.ruled_types.iter().filter(|_| in_company) {
            for (key, extent) in row_extents(access, of) {
                all.add(format!("rows {key}"), None, extent);
            }
        }
        for field in schema.fields {
            let coordinate = &field.coordinate;
            if access.policy.ground(coordinate).is_some() {
                if access.allows_operation(coordinate) {
                    // The row rules of any other have lines of their own.
                    let rows = field
                        .calls
                        .map_or(Extent::ALL, |_| Extent::of(access, field, Facts::ANY_ROW));
                    all.add(format!("operation {coordinate}"), None, rows);
                }
            } else if schema.follows_its_rows.contains(coordinate.as_str()) {
                continue;
            } else if in_company || (has_viewer && is_personal(field)) {
                all.add_field(format!("field {coordinate}"), access, |row| {
                    Extent::of(access, field, row)
                });
            }
            // Staff are seen from inside a company too, so every role can meet such a user.
            let meets_outsiders = field.type_name() == "User"
                || (field.type_name() == "Company" && access.has(Permission::PlatformView));
            if meets_outsiders && in_company && may_use(access, field, Facts::OUTSIDE) {
                all.add(
                    format!("field {coordinate} outside the active company"),
                    None,
                    Extent::ALL,
                );
            }
        }
        for field in schema.written.iter().filter(|it| in_company || is_personal(it)) {
            let rule = access.policy.rule_to_set(&field.coordinate);
            let extent = |row: Facts| Extent::of_rule(access, field.type_name(), rule, row);
            all.add_field(format!("setting {}", field.coordinate), access, extent);
        }
    }
    all
}

fn is_personal(field: &FieldShape) -> bool {
    matches!(field.type_name(), "Viewer" | "User")
}

/// What is in `new` and not in `old`. A field that is allowed on every row is named once.
fn added(old: &Abilities, new: &Abilities) -> Vec<String> {
    let is_gain =
        |(key, extent): &(_, &Extent)| old.0.get(*key).is_none_or(|it| extent.exceeds(it));
    let words =
        new.0.iter().filter(is_gain).filter_map(|(key @ (name, rows), extent)| match rows {
            None if !extent.has_every_row() => Some(format!("{name} where {}", extent.allowed)),
            None if old.0.contains_key(key) => Some(format!("{name} on every row")),
            None => Some(name.clone()),
            Some(_) if new.has_on_any_kind(name) || old.has_on_any_kind(name) => None,
            Some(rows) => Some(format!("{name} {rows}")),
        });
    words.collect()
}

fn changes(old: &Abilities, new: &Abilities) -> Vec<String> {
    let gains = added(old, new).into_iter().map(|it| format!("+ {it}"));
    gains.chain(added(new, old).into_iter().map(|it| format!("- {it}"))).collect()
}

/// What a persona gains with its toggles left alone, or else with some of them set.
fn gained(persona: Persona, before: &Side, after: &Side) -> Vec<String> {
    let (old, new) = (before.policy, after.policy);
    let names = BTreeSet::from_iter([old, new].into_iter().flat_map(|it| persona.toggle_names(it)));
    let mut settings = vec![Toggles::new()];
    // Setting a toggle to a default that both policies share is the same as leaving it alone.
    for name in names {
        let default = |policy: &Policy| Some(persona.role(policy)?.toggles.get(name)?.default);
        let states = [true, false].into_iter().filter(|state| {
            [default(old), default(new)].into_iter().flatten().any(|default| default != *state)
        });
        let with = |state| {
            settings.iter().cloned().map(move |mut set: Toggles| {
                set.insert(name.to_owned(), state);
                set
            })
        };
        let more: Vec<_> = states.flat_map(with).collect();
        settings.extend(more);
    }
    settings.sort_by_key(Toggles::len);

    let mut gains: IndexMap<String, String> = IndexMap::new();
    for set in settings {
        let under = |side: &Side| abilities(&persona.accesses(side.policy, &set), side);
        let states =
            set.iter().map(|(name, on)| format!("{name} {}", if *on { "on" } else { "off" }));
        let condition = states.collect::<Vec<_>>().join(", ");
        for gain in added(&under(before), &under(after)) {
            gains.entry(gain).or_insert_with(|| condition.clone());
        }
    }
    let line = |(gain, condition): (String, String)| match condition.is_empty() {
        true => gain,
        false => format!("{gain} (with {condition})"),
    };
    gains.into_iter().map(line).collect()
}

/// Changes that give nobody a right, but that a reviewer should see.
fn settings(old: &Policy, new: &Policy) -> Vec<String> {
    let mut lines = Vec::new();
    for (from, to, what) in [(old, new, "added"), (new, old, "removed")] {
        let (before, after) = (declarations(from), declarations(to));
        lines.extend(after.difference(&before).map(|key| format!("~ {key} {what}")));
    }
    let reworded = |it: &Permission| {
        old.description(*it).zip(new.description(*it)).is_some_and(|(old, new)| old != new)
    };
    lines.extend(
        new.permissions().filter(reworded).map(|it| format!("~ permissions.{}", it.name())),
    );
    for (old, new) in new.profiles.iter().filter_map(|it| Some((old.profile(it.name)?, it))) {
        let same_admins = old.first_admin == new.first_admin
            && HashSet::<_>::from_iter(&old.admins) == HashSet::from_iter(&new.admins);
        let relabelled = old.navigation.iter().any(|before| {
            new.navigation.iter().filter(|after| after.key == before.key).any(|after| {
                (&after.path, &after.label, &after.assigned_label)
                    != (&before.path, &before.label, &before.assigned_label)
            })
        });
        let same_empty_texts = old.no_projects == new.no_projects
            && old.no_assigned_projects == new.no_assigned_projects;
        let changed = [
            ("label", old.label != new.label),
            ("language", old.language != new.language),
            ("refusals", old.conceals != new.conceals),
            ("admins", !same_admins),
            ("redirects", old.redirects != new.redirects),
            ("navigation", relabelled),
            ("empty_projects", !same_empty_texts),
        ];
        let keys = changed.into_iter().filter(|(_, changed)| *changed);
        lines.extend(keys.map(|(key, _)| format!("~ profiles.{}.{key}", new.name.name())));
    }
    for role in new.roles() {
        if old.role(role.profile, role.name).is_some_and(|before| before.label != role.label) {
            lines.push(format!("~ {}.label", key_of(role)));
        }
    }
    let texts = Text::all().filter(|text| old.texts[*text as usize] != new.texts[*text as usize]);
    lines.extend(texts.map(|text| format!("~ texts.{}", text.name())));
    lines
}

/// The key of each permission, profile, service and role.
fn declarations(policy: &Policy) -> IndexSet<String> {
    let permissions = policy.permissions().map(|it| format!("permissions.{}", it.name()));
    let profiles = policy.profiles.iter().map(|it| format!("profiles.{}", it.name.name()));
    let services = policy.services().map(|it| format!("services.{}", it.name));
    permissions.chain(profiles).chain(services).chain(policy.roles().map(key_of)).collect()
}

fn key_of(role: &RolePolicy) -> String {
    format!("profiles.{}.roles.{}", role.profile.name(), role.name.name())
}
