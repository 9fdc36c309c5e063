//! Time, kept to the microsecond as both databases keep it.

use chrono::{SubsecRound, Utc};

pub type Time = chrono::DateTime<Utc>;

pub fn now() -> Time {
    Utc::now().trunc_subsecs(6)
}

/// Whether both databases store this time, and order it as a time.
pub fn is_storable(time: &Time) -> bool {
    (1..=9999).contains(&chrono::Datelike::year(time))
}
