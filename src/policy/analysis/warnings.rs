//! What is legal in a policy but likely a mistake.

use std::sync::Arc;

use entity::{Named, Profile, Role};

use super::persona::{Persona, kinds_of_row, may_use};
use crate::policy::file::{Node, Problem, merged};
use crate::policy::{Access, FieldShape, Permission, Policy, Reach, Rule, Source, Toggles};

pub fn warnings(
    overlay: &Arc<Source>,
    policy: &Arc<Policy>,
    schema: &[FieldShape],
) -> Result<Vec<Problem>, Problem> {
    let root = merged(Some(overlay))?;
    let mut found = Vec::new();
    let mut warn = |path: &[&str], message: String| {
        let node = path.iter().copied().try_fold(&root, Node::find).unwrap_or(&root);
        found.push(node.warning(message));
    };
    let members: Vec<_> =
        Role::all().flat_map(|role| Persona::Member(role).at_its_best(policy)).collect();
    let everyone: Vec<_> = Persona::all().flat_map(|persona| persona.at_its_best(policy)).collect();
    // Staff hold everything, so they count only for a rule that was written for them.
    let candidates = |rule: &Rule| {
        let for_staff = |term: &&Rule| matches!(term, Rule::Permission(it) if it.is_platform());
        if rule.terms().iter().any(for_staff) { &everyone } else { &members }
    };
    let is_deliberate = |rule: &Rule| !rule.can_deny() || rule.terms().contains(&&Rule::Nobody);

    for field in schema {
        let rule = policy.rule(&field.coordinate);
        let meets = |access: &Access| {
            kinds_of_row(access).iter().any(|(_, row)| may_use(access, field, *row))
        };
        if !is_deliberate(rule) && !candidates(rule).iter().any(meets) {
            let path: Vec<_> = ["fields"].into_iter().chain(field.coordinate.split('.')).collect();
            warn(&path, format!("no role meets the rule of {}: {rule}", field.coordinate));
        }
    }
    for profile in Profile::all() {
        for route in &policy.profile(profile).routes {
            let opens = |access: &Access| {
                access.standing.as_ref().is_some_and(|standing| standing.profile == profile)
                    && access.may_open(&route.path)
            };
            if !is_deliberate(&route.needs) && !candidates(&route.needs).iter().any(opens) {
                let message = format!("no role meets the rule of the route {}", route.path);
                warn(&["profiles", profile.name(), "routes", &route.path], message);
            }
        }
    }
    for (role, access) in Role::all().zip(&members) {
        for message in role_warnings(role, access) {
            warn(&["profiles", role.profile().name(), "roles", role.name()], message);
        }
    }
    Ok(found)
}

fn role_warnings(role: Role, access: &Access) -> Vec<String> {
    let (policy, name) = (&access.policy, role.name());
    let mut messages = Vec::new();
    for other in access.assignable_roles() {
        let handed_out = policy.role(other).permissions_with(&Toggles::new());
        let lacking = handed_out.iter().filter(|permission| !holds_in_effect(access, *permission));
        let lacking: Vec<_> = lacking.map(Permission::name).collect();
        if !lacking.is_empty() {
            let (other, lacking) = (other.name(), lacking.join(", "));
            messages.push(format!("{name} can hand out more than it holds: {other} has {lacking}"));
        }
    }
    let leads = access.has(Permission::TeamInvite) || access.has(Permission::TeamManage);
    if leads && access.assignable_roles().is_empty() {
        messages.push(format!("{name} has a team permission but manages no role"));
    }
    if policy.profile(role.profile()).admins.contains(&role) && !access.has(Permission::TeamManage)
    {
        messages.push(format!("{name} counts as a company's admin but lacks team:manage"));
    }
    let changes_projects =
        access.has(Permission::ProjectEdit) || access.has(Permission::ProjectDelete);
    if changes_projects && access.project_reach() == Reach::Nothing {
        messages.push(format!("{name} may change projects but can see none"));
    }
    if access.has(Permission::ProjectCreate) && access.project_reach() != Reach::All {
        messages.push(format!("{name} may create a project that it then cannot see"));
    }
    if access.has(Permission::ClientCreate) && access.client_reach() != Reach::All {
        messages.push(format!("{name} may create a client that it then cannot see"));
    }
    messages
}

/// Seeing all rows includes seeing one's own.
fn holds_in_effect(access: &Access, permission: Permission) -> bool {
    match permission {
        Permission::ProjectViewAssigned => access.project_reach() != Reach::Nothing,
        Permission::ActivityViewOwn => access.activity_reach() != Reach::Nothing,
        other => access.has(other),
    }
}
