//! The data file and CSV, in and out. Both directions stream, so memory does not grow with the file.

mod batch;
mod company_exit;
mod described;
mod export;
mod extent;
mod faults;
mod first_load;
mod heading;
mod import;
mod line;
mod people;
mod piles;
mod records;
mod seen;
mod sheet;
mod steps;
mod work;

use entity::Named;
use strum_macros::{IntoStaticStr, VariantArray};

pub use extent::Extent;
pub use import::{Imported, Progress};
pub use sheet::{DateOrder, DecimalMark, Hints, Table, Zone};

/// A built-in `type` of line. Each comes after those that it refers to, and records after them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "camelCase")]
pub enum Kind {
    Company,
    User,
    Membership,
    Client,
    Project,
    ProjectMember,
    Message,
    Invitation,
    Activity,
}

/// What a line's `type` says where it is no record's.
pub fn line_types() -> impl Iterator<Item = &'static str> {
    Kind::all().map(Kind::name).chain([heading::TYPE])
}
