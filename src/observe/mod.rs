//! Logs, metrics and traces. None of them is ever given a token, a password or a field's value.

mod collector;
pub mod logs;
mod metrics;
mod traces;

pub use metrics::Metrics;
pub use traces::{Trace, Tracing};

pub const VERSION: &str = env!("CARGO_PKG_VERSION");
