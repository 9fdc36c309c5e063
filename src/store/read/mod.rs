//! Scoped reads. Each takes all the keys of one level of a query, and runs one statement for them.

mod conditions;
mod cursor;
mod declared;
mod files;
mod filter;
mod find;
mod listing;
mod messages;
mod page;
mod people;
mod projection;
mod related_users;
pub(super) mod rules;
mod sessions;
mod statistics;
mod totals;
mod witness;

pub use cursor::{Order, SortKind, sort_key, sorted_value};
pub use files::{Attachment, FileOf};
pub use filter::{Criterion, Operator};
pub(super) use find::Found;
pub use listing::{ListRequest, Under};
pub use messages::{
    DECIDING_FIELDS, is_unfiled_by, takes_deletion_from, takes_edit_from, takes_transcript_from,
};
pub use page::{Edge, Page, PageRequest};
pub use people::OwnMembership;
pub(super) use projection::Projection;
pub(super) use related_users::KnownUsers;
pub use rules::Rows;
pub use sessions::OwnSession;
pub use statistics::ProjectStats;
pub use totals::{Measure, Period, Total, TotalsRequest};
