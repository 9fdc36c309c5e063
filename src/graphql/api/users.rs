//! Users, and what platform staff can do to them.

use entity::PlatformRole;

use crate::graphql::define::{Schema, Value, object};
use crate::store::User;

pub fn define(schema: &mut Schema) {
    schema
        .object::<User>("User", "A person, who may belong to several companies.")
        .node()
        .facts(User::facts)
        .value("name: String!", "What they are called.", |it| it.name.as_str().into())
        .value("email: String", "The address that they sign in with.", |it| {
            it.email.as_str().into()
        })
        .value("phone: String", "Their phone number.", |it| it.phone.as_deref().into())
        .value("platformRole: PlatformRole", "Set for platform staff.", |it| {
            it.platform_role.map(Value::of).into()
        })
        .value(
            "active: Boolean!",
            "Whether this user is an active member of the active company.",
            |it| (it.active == Some(true)).into(),
        );
    schema.enumeration::<PlatformRole>(
        "PlatformRole",
        "The role of platform staff, who can act in any company.",
    );
    schema
        .query()
        .resolve(
            "colleagues(PAGING): UserConnection",
            "Active members by name, to pick from when assigning or mentioning.",
            async |call| call.scope.colleagues(&call.page()).await.map(object),
        )
        .resolve(
            "users(PAGING, search: String): UserConnection",
            "Every user on the platform, by name. `search` looks in name and email.",
            async |call| {
                call.scope.users(call.args().optional("search"), &call.page()).await.map(object)
            },
        );
    schema
        .mutation()
        .resolve(
            "setPlatformRole(userId: ID!, role: PlatformRole): ID",
            "Without `role`, takes the platform role away.",
            async |call| {
                let (user, role) =
                    (call.args().get("userId")?, call.args().optional_choice("role"));
                Ok(call.scope.set_platform_role(user, role).await?.into())
            },
        )
        .resolve(
            "deleteUser(id: ID!): ID",
            "Ends their memberships and sessions and erases their personal data. Messages stay.",
            async |call| Ok(call.scope.delete_user(call.args().get("id")?).await?.into()),
        );
}
