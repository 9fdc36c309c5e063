//! The activity log.

use super::relation::referred_users;
use crate::graphql::define::{Schema, Value, object};
use crate::policy::Facts;
use crate::store::Activity;

pub fn define(schema: &mut Schema) {
    schema
        .object::<Activity>("Activity", "One change to a company's data.")
        .node()
        .facts(|entry, caller| Facts { own: caller.is(entry.actor_id), ..Facts::ANY_ROW })
        .value("action: String!", "The mutation's name.", |it| it.action.as_str().into())
        .batched(
            "actor: User",
            "Who did it. Null once they have left the company.",
            async |call, rows| referred_users(&call, &rows, |it: &Activity| it.actor_id).await,
        )
        .value("subjectType: String!", "The GraphQL type of what changed.", |it| {
            it.subject_type.as_str().into()
        })
        .value("subjectId: ID!", "The id of what changed. For a Member, the user's id.", |it| {
            it.subject_id.into()
        })
        .value(
            "changedFields: [String!]!",
            "Names of that type's fields, never their values.",
            |it| Value::list(it.changed_fields.split_whitespace()),
        )
        .value("note: String", "For a role or toggle change, its old and new state.", |it| {
            it.note.as_deref().into()
        })
        .value("createdAt: DateTime!", "When it happened.", |it| it.created_at.into());
    schema.query().resolve("activity(PAGING): ActivityConnection", "Newest first.", async |call| {
        call.scope.activity(&call.page()).await.map(object)
    });
}
