//! The harness: a database for each test, the real program on top of it, and callers who talk to it.

mod app;
mod caller;
mod database;
mod earlier;
mod files;
mod program;
pub mod python;
mod response;
pub mod sample;
pub mod seeds;
mod server;
mod socket;
mod wait;

pub use app::TestApp;
pub use caller::Caller;
pub use database::Database;
pub use files::{PNG, WAV, assert_snapshot_file, repo_path, repo_text};
pub use program::{Output, Program};
pub use response::Response;
pub use server::Server;
pub use socket::Socket;
pub use wait::eventually;
