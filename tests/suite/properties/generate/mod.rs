//! Everything that is drawn at random: data, policy overlays and queries.

mod arguments;
mod cursors;
mod overlay;
mod query;
mod random;
mod records;
mod style;
mod twin;
mod workload;

pub use cursors::{Cursor, collect_cursors};
pub use overlay::random_overlay;
pub use query::{Query, Selected};
pub use random::Random;
pub use records::random_world;
pub use twin::twin_of;
pub use workload::Workload;
