//! A deliberately naive second implementation of the access rules: loops over records in memory.
//! It shares nothing with the server and does not read the built-in policy file.

mod answer;
mod declared;
mod events;
mod fields;
mod lists;
mod messages;
mod rules;
mod sight;
mod viewer;
mod writes;

use crate::policy::Schema;
use crate::support::repo_text;
pub use answer::{ANY, Answer, Model};
pub use declared::Change;
pub use events::{News, news};
pub use rules::{
    COMPANY_PERMISSIONS, Overlay, PROFILES, Rule, TOGGLES, Toggle, built_in_grants, built_in_roles,
};
pub use sight::Sight;
pub use viewer::ROUTES;
pub use writes::{Effect, Write, address_token, next_address, reset_token};

/// The part of the API that the model knows. The rest is left to the other properties.
pub fn known_schema() -> Schema {
    let mut schema = Schema::parse(&repo_text("tests/fixtures/api.graphql"));
    for (name, added) in Schema::parse(include_str!("additions.graphql")).types {
        let known = schema.types.entry(name).or_insert_with(|| added.clone());
        known.fields.retain(|old| added.fields.iter().all(|new| new.name != old.name));
        known.fields.extend(added.fields);
    }
    schema
}
