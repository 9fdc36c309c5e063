//! Listing and ending the caller's own sessions.

use super::viewer::Viewer;
use crate::graphql::define::{Schema, Value, object};
use crate::store::OwnSession;

pub fn define(schema: &mut Schema) {
    schema
        .object::<OwnSession>("OwnSession", "A sign-in of the caller's that still holds.")
        .value("id: ID!", "To pass to `endSession`. It is no token.", |it| it.id.into())
        .value("current: Boolean!", "Whether this request runs in it.", |it| it.is_current.into())
        .value("createdAt: DateTime!", "When it began.", |it| it.created_at.into())
        .value("expiresAt: DateTime!", "When it ends by itself.", |it| it.expires_at.into());
    schema
        .object::<Viewer>("Viewer", "")
        .resolve(
            "sessions: [OwnSession!]",
            "The current session, and then the newest, up to 200 in all.",
            async |call| Ok(Value::list(call.scope.own_sessions().await?.into_iter().map(object))),
        )
        .after("memberships");
    schema
        .mutation()
        .resolve("endSession(id: ID!): ID", "Ends one of the caller's sessions.", async |call| {
            Ok(call.scope.end_session(call.args().get("id")?).await?.into())
        })
        .giving_away(&["Mutation.signOut"])
        .resolve(
            "endOtherSessions: Boolean",
            "Ends all of the caller's sessions but the current one, and every open reset or change of address.",
            async |call| call.scope.end_other_sessions().await.map(|()| true.into()),
        );
}
