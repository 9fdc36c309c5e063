//! Roles against permissions, operations, fields and routes.

use std::sync::Arc;

use entity::{Named, Profile};
use indexmap::IndexMap;

use super::cell::{Question, Wording, yes_or_no};
use super::extent::{row_extents, ruled_types};
use super::persona::Persona;
use crate::policy::{Access, FieldShape, Policy};

const LEGEND: &str = "\
The output of `fieldgate policy matrix`, for a caller in an active company.

| cell | means |
| --- | --- |
| ✓ | allowed, on the rows that the role can see |
| own, managed | only on the caller's own row, or on members whom they manage |
| a condition | only on the rows that meet it, among those that the role can see |
| a toggle's name | allowed while that toggle is on; `(on)` marks one that is on by default |
| empty | denied |

A field that is not listed is open to everyone who can see its row.
";

/// Section, then row, then role, then cell.
pub struct Matrix(pub(super) IndexMap<String, IndexMap<String, IndexMap<String, String>>>);

impl Matrix {
    pub fn of(policy: &Arc<Policy>, schema: &[FieldShape]) -> Self {
        Self::worded(policy, schema, Wording::Terse)
    }

    pub(super) fn worded(policy: &Arc<Policy>, schema: &[FieldShape], wording: Wording) -> Self {
        let mut matrix = Self(IndexMap::new());
        let mut add = |section: &str, name: &str, profile: Option<Profile>, ask: Question| {
            let has_pages = |persona: &Persona, profile| {
                persona.acts_in(profile) && !matches!(persona, Persona::Service(_))
            };
            let personas = Persona::all(policy)
                .filter(|persona| profile.is_none_or(|it| has_pages(persona, it)));
            let cells = personas
                .map(|persona| (persona.name(policy), wording.cell(policy, persona, profile, ask)));
            matrix
                .0
                .entry(section.to_owned())
                .or_default()
                .insert(name.to_owned(), cells.collect());
        };
        for permission in policy.permissions() {
            add("permissions", permission.name(), None, &|access| {
                yes_or_no(access.has(permission))
            });
        }
        for role in policy.roles() {
            let manages = |access: &Access| {
                let is_here = access.profile().name == role.profile;
                yes_or_no(is_here && access.assignable_roles().contains(&role.name))
            };
            add("managed roles", &Persona::of(role).name(policy), None, &manages);
        }
        for of in ruled_types(&[policy], schema) {
            let keys = row_extents(&Access::anonymous(policy.clone()), of);
            for (place, (key, _)) in keys.iter().enumerate() {
                add("rows", key, None, &|access| wording.rows(&row_extents(access, of)[place].1));
            }
        }
        for field in schema {
            if policy.ground(&field.coordinate).is_some() {
                add("operations", &field.coordinate, None, &|access| wording.field(access, field));
            } else if policy.rule(&field.coordinate).can_deny() {
                add("fields", &field.coordinate, None, &|access| wording.field(access, field));
            }
        }
        for event @ (name, what) in policy.services().flat_map(|it| &it.events) {
            let is_told =
                |it: &Access| it.service.as_ref().is_some_and(|it| it.events.contains(event));
            add("events", &what.of(name), None, &|access| yes_or_no(is_told(access)));
        }
        for profile in policy.profiles() {
            for route in &profile.routes {
                let section = format!("{} routes", profile.name.name());
                let opens = |access: &Access| yes_or_no(access.may_open(&route.path));
                add(&section, &route.path, Some(profile.name), &opens);
            }
        }
        matrix
    }

    pub fn json(&self) -> String {
        format!("{:#}\n", serde_json::json!(self.0))
    }

    pub fn markdown(&self) -> String {
        let mut page = format!("# Who can do what\n\n{LEGEND}");
        for (section, rows) in &self.0 {
            let roles: Vec<_> = rows.values().take(1).flat_map(IndexMap::keys).cloned().collect();
            let title = section[..1].to_uppercase() + &section[1..];
            page += &format!("\n## {title}\n\n| | {} |\n", roles.join(" | "));
            page += &format!("| --- |{}\n", " :-: |".repeat(roles.len()));
            for (name, cells) in rows {
                let cells = cells.values().map(|cell| match cell.as_str() {
                    "yes" => " ✓ |".to_owned(),
                    "no" => " |".to_owned(),
                    other => format!(" {other} |"),
                });
                page +=
                    &format!("| `{}` |{}\n", name.replace('|', "\\|"), String::from_iter(cells));
            }
        }
        page
    }
}
