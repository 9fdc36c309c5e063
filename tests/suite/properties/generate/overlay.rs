//! Random policy overlays: other grants, toggles, managed roles, refusals and rules.

use super::Random;
use crate::policy::Schema;
use crate::properties::model::{
    COMPANY_PERMISSIONS, Overlay, Rule, TOGGLES, Toggle, built_in_grants, built_in_roles,
};

/// Operations whose refusal the access rules fix, whatever the policy says.
const FIXED_QUERIES: [&str; 5] = ["viewer", "node", "invitationPreview", "companies", "users"];
const FLAGGED_MUTATIONS: [&str; 7] = [
    "editMessage",
    "deleteMessage",
    "updateProject",
    "deleteProject",
    "postMessage",
    "updateClient",
    "deleteClient",
];

/// On top of what `overlay` declares.
pub fn random_overlay(random: &Random, schema: &Schema, mut overlay: Overlay) -> Overlay {
    let own = overlay.declared.permissions.clone();
    for profile in Vec::from_iter(overlay.profiles()) {
        if random.percent(25) {
            overlay.concealed.insert(profile, random.percent(50));
        }
        for role in random.some(60, built_in_roles(profile).iter().copied()) {
            let held = built_in_grants(role);
            let flipped = random.some(20, COMPANY_PERMISSIONS);
            let grants = (COMPANY_PERMISSIONS.into_iter())
                .filter(|permission| held.contains(permission) != flipped.contains(permission));
            if !overlay.declared.extends.contains_key(&(profile, role)) {
                overlay.grants.insert((profile, role), grants.collect());
            }
            overlay.manages.insert((profile, role), random.some(50, overlay.roles_of(profile)));
        }
    }
    for (name, ..) in random.some(30, TOGGLES) {
        let toggle = Toggle {
            default: random.percent(50),
            permissions: vec![random_permission(random, &own)],
        };
        overlay.toggles.insert(name, toggle);
    }
    for (type_name, field) in schema.nullable_fields() {
        let chance = match type_name {
            "Query" if FIXED_QUERIES.contains(&field) => 0,
            "Query" | "Viewer" | "PageInfo" => 10,
            "Mutation" if FLAGGED_MUTATIONS.contains(&field) => 25,
            "Mutation" | "Subscription" => 0,
            _ => 25,
        };
        if random.percent(chance) {
            let rule = random_rule(random, &own, type_name, 2);
            overlay.rules.insert(format!("{type_name}.{field}"), rule);
        }
    }
    overlay
}

fn random_permission(random: &Random, own: &[&'static str]) -> &'static str {
    match !own.is_empty() && random.percent(50) {
        true => random.pick(own.iter().copied()),
        false => random.pick(COMPANY_PERMISSIONS),
    }
}

fn random_rule(random: &Random, own: &[&'static str], type_name: &str, depth: usize) -> Rule {
    let parts = || Vec::from([(); 2].map(|()| random_rule(random, own, type_name, depth - 1)));
    match (random.below(12), type_name) {
        (0..=1, _) if depth > 0 => Rule::Any(parts()),
        (2..=3, _) if depth > 0 => Rule::All(parts()),
        (4..=6, "User" | "Member" | "Message" | "Activity") => Rule::Word("self"),
        (7..=8, "Member") => Rule::Word("manages"),
        (9, _) => Rule::Word(random.pick(["nobody", "platform:view"])),
        _ => Rule::Word(random_permission(random, own)),
    }
}
