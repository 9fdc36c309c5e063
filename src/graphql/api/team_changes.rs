//! The subscription for a team page. It tells only of what `members` and `invitations` would show.

use std::sync::Arc;

use uuid::Uuid;

use crate::error::Result;
use crate::graphql::define::{Call, Schema, Value, object};
use crate::policy::Reach;
use crate::store::live::{Event, Topic};

struct TeamChange(&'static str, Uuid);

pub fn define(schema: &mut Schema) {
    schema
        .object::<TeamChange>("TeamChange", "A member or an invitation came, changed or went.")
        .value("subjectType: String!", "`Member` or `Invitation`.", |it| it.0.into())
        .value("subjectId: ID!", "The invitation's id, or the member's user's.", |it| it.1.into());
    schema.subscription().on(
        "teamChanged: TeamChange!",
        "What `members` or `invitations` gives the caller has changed.",
        |_| Topic::TeamChanged,
        team_change,
    );
}

async fn team_change(call: Call, event: Arc<Event>) -> Result<Value<'static>> {
    let access = call.access();
    let change = match *event {
        Event::InvitationChanged { invitation, .. } => {
            let is_listed = access.allows_operation("Query.invitations")
                && access.invitation_reach() == Reach::All;
            is_listed.then_some(TeamChange("Invitation", invitation))
        }
        Event::MemberChanged { user, ref only, .. } if access.allows_operation("Query.members") => {
            let shows = match only {
                Some(field) => may_read(&call, field, user).await?,
                None => true,
            };
            shows.then_some(TeamChange("Member", user))
        }
        _ => None,
    };
    Ok(change.map(object).into())
}

/// A field of a member or of their user.
async fn may_read(call: &Call, field: &str, user: Uuid) -> Result<bool> {
    let scope = &call.scope;
    let Some(of) = field.split_once('.').and_then(|(name, _)| scope.model().named(name)) else {
        return Ok(false);
    };
    let found = scope.find_referred(of.key, &[user], of.fields_for_facts()).await?;
    let Some(row) = found.get(&user) else { return Ok(false) };
    Ok(call.access().allows_field(field, row.facts(&scope.caller)?))
}
