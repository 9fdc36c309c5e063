//! Who is being explained, and which of their memberships do not count.

use anyhow::Result;
use entity::{Named, Role};

use crate::store::Scope;
use crate::store::model::{COMPANY, Fields};
use crate::store::operator::roles::Seat;

pub async fn describe(scope: &Scope, seats: &[Seat]) -> Result<Vec<String>> {
    let unusable = seats.iter().filter_map(|seat| {
        let (role, company) = (seat.role.name(), &seat.company_name);
        if seat.is_deactivated {
            return Some(format!("         deactivated as {role} in {company}"));
        }
        let (profile, known) =
            (seat.profile.name(), scope.access().policy.role(seat.profile, seat.role));
        known.is_none().then(|| {
            format!("         {profile}.{role} in {company}, a role that this policy lacks")
        })
    });
    Ok([format!("caller:  {}", standing(scope).await?)].into_iter().chain(unusable).collect())
}

async fn standing(scope: &Scope) -> Result<String> {
    let access = scope.access();
    let company =
        scope.find(COMPANY, scope.caller.company_id.unwrap_or_default(), Fields::ALL).await?;
    let mut parts: Vec<_> =
        access.platform_role.iter().map(|role| format!("platform {}", role.name())).collect();
    parts.extend(access.service.iter().map(|it| format!("the service {}", it.name)));
    parts.push(match company.zip(access.standing.as_ref()) {
        None => "no active company".to_owned(),
        Some((company, standing)) => format!(
            "{} in {} ({}, {})",
            access.role().map_or("no member", Role::name),
            company.get("name")?.text().unwrap_or_default(),
            standing.profile.name(),
            standing.status.name()
        ),
    });
    if let Some((standing, role)) = access.standing.as_ref().zip(access.own_role()) {
        let states = role.toggle_states(&standing.toggles);
        parts.extend(states.map(|(name, on)| format!("{name} {}", if on { "on" } else { "off" })));
    }
    Ok(parts.join(", "))
}
