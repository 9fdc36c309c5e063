//! Who may see and do what under the built-in policy, and how the API behaves around that.

mod account;
mod active_company;
mod client_writes;
mod clients;
mod concealment;
mod controls;
mod database;
mod dispatch;
mod fields;
mod hidden_rows;
mod input;
mod libraries;
mod matrix;
mod messages;
mod paging;
mod project_writes;
mod projects;
mod records;
mod refusals;
mod routes;
mod schema;
mod search;
mod sessions;
mod statements;
mod users;
