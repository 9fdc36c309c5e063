//! Sessions, passwords and the caller's own user.

use super::viewer::Viewer;
use crate::clock::Time;
use crate::graphql::define::{Schema, Value, object};
use crate::store::Session;
use crate::store::model::USER;

struct NewSession {
    token: String,
    expires_at: Time,
}

/// Its `viewer` is the session's user, whoever runs the rest of the request.
pub fn session(Session { token, expires_at, scope }: Session) -> Value<'static> {
    object(NewSession { token, expires_at }).seen_by(scope)
}

pub fn define(schema: &mut Schema) {
    schema
        .object::<NewSession>("Session", "A session that has just begun.")
        .value(
            "token: String!",
            "Send it as `Authorization: Bearer …`. It is shown only this once.",
            |it| it.token.as_str().into(),
        )
        .value(
            "expiresAt: DateTime!",
            "30 days after it began, or when the JWT that opened it ends.",
            |it| it.expires_at.into(),
        )
        .value("viewer: Viewer!", "The session's user.", |_| object(Viewer));
    schema.input_of(
        USER,
        "UpdateOwnUserInput",
        "A field left out stays as it is, and null clears it.",
        &[
            ("name: String", "1 to 200 characters."),
            ("phone: String", "A phone number, in any form."),
        ],
    );
    schema
        .mutation()
        .resolve(
            "signIn(email: String!, password: String!): Session",
            "Starts a session in the user's oldest company.",
            async |call| {
                let (guesses, from) = (&call.services().password_guesses, call.context.address);
                let (email, password) = (call.args().get("email")?, call.args().get("password")?);
                call.scope.sign_in(guesses, from, email, password).await.map(session)
            },
        )
        .resolve("signOut: Boolean", "Ends the caller's session.", async |call| {
            call.scope.sign_out().await.map(|()| true.into())
        })
        .resolve(
            "changePassword(currentPassword: String!, newPassword: String!): Boolean",
            "Ends the caller's other sessions.",
            async |call| {
                let (guesses, from) = (&call.services().password_guesses, call.context.address);
                let (current, new) =
                    (call.args().get("currentPassword")?, call.args().get("newPassword")?);
                call.scope.change_password(guesses, from, current, new).await.map(|()| true.into())
            },
        )
        .resolve(
            "requestPasswordReset(email: String!): Boolean",
            "Answers true whether or not the address is known.",
            async |call| {
                let (links, email) = (call.services().links.as_ref(), call.args().get("email")?);
                call.scope
                    .request_password_reset(links, email, call.language())
                    .await
                    .map(|()| true.into())
            },
        )
        .resolve(
            "resetPassword(token: String!, newPassword: String!): Session",
            "Ends all of the user's sessions and starts a new one.",
            async |call| {
                let (token, new) = (call.args().get("token")?, call.args().get("newPassword")?);
                call.scope.reset_password(token, new).await.map(session)
            },
        )
        .resolve(
            "updateOwnUser(input: UpdateOwnUserInput!): User",
            "Changes the caller's name or phone number.",
            async |call| {
                let id = call.scope.update_own_user(&call.inputs(USER)?).await?;
                call.find(USER, id).await
            },
        )
        .resolve(
            "requestEmailChange(currentPassword: String!, newEmail: String!): Boolean",
            "Mails a link to the new address. Answers true whether or not that is taken.",
            async |call| {
                let (services, args) = (call.services(), call.args());
                let guesses = (&services.password_guesses, call.context.address);
                let (password, email) = (args.get("currentPassword")?, args.get("newEmail")?);
                let (links, language) = (services.links.as_ref(), call.language());
                call.scope.request_email_change(links, language, guesses, password, email).await?;
                Ok(true.into())
            },
        )
        .giving_away(&["Mutation.updateOwnUser"])
        .resolve(
            "confirmEmailChange(token: String!): User",
            "For the user who asked. Tells the old address, and ends their other sessions.",
            async |call| {
                let token = call.args().get("token")?;
                call.find(USER, call.scope.confirm_email_change(token, call.language()).await?)
                    .await
            },
        )
        .giving_away(&["Mutation.updateOwnUser"])
        .resolve(
            "switchCompany(companyId: ID!): Viewer",
            "Returns the viewer in the new company.",
            async |call| {
                let scope = call.scope.switch_company(call.args().get("companyId")?).await?;
                Ok(object(Viewer).seen_by(scope))
            },
        );
}
