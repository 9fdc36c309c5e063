//! A deliberately naive second implementation of the access rules: loops over records in memory.
//! It shares nothing with the server and does not read the built-in policy file.

mod answer;
mod fields;
mod lists;
mod rules;
mod sight;
mod viewer;

pub use answer::{ANY, Model};
pub use rules::{
    COMPANY_PERMISSIONS, Overlay, PROFILES, Rule, TOGGLES, Toggle, built_in_grants, roles_of,
};
pub use sight::Sight;
pub use viewer::ROUTES;
