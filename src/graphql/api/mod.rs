//! The API: a file for each topic, with its types and its operations. A resolver translates and
//! delegates. It holds no SQL and names no role; its rule is in the policy, under `Type.field`.

mod account;
mod activity;
mod calls;
mod clients;
mod companies;
mod connection;
mod described;
mod federation;
mod inbox;
mod introspection;
mod invitations;
mod live;
mod messages;
mod node;
mod projects;
mod records;
mod repeat;
mod roles;
mod sessions;
mod team;
mod team_changes;
mod users;
mod viewer;

use super::define::{Schema, TypeKind};
use crate::store::model::Model;
pub use repeat::repeat;

pub fn schema(model: &'static Model, federation: bool) -> Schema {
    let mut schema = Schema::of(model);
    schema.query();
    schema.mutation();
    schema.subscription();
    schema.define("DateTime", "RFC 3339, in UTC, kept to the microsecond.", TypeKind::Scalar);
    schema.define("Date", "YYYY-MM-DD.", TypeKind::Scalar);
    schema.define("Cents", "Money in cents, as a JSON integer of up to 53 bits.", TypeKind::Scalar);
    schema.define("Upload", "A file sent as a GraphQL multipart request.", TypeKind::Scalar);
    let topics = [
        viewer::define,
        node::define,
        account::define,
        sessions::define,
        projects::define,
        clients::define,
        messages::define,
        inbox::define,
        users::define,
        team::define,
        roles::define,
        invitations::define,
        activity::define,
        companies::define,
        live::define,
        team_changes::define,
        connection::define,
        records::define,
        calls::define,
        introspection::define,
    ];
    topics.into_iter().for_each(|define| define(&mut schema));
    if federation {
        federation::define(&mut schema);
    }
    schema
}
