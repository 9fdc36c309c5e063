//! Events from a commit to the subscribers, on this instance and on the others.

mod changes;
mod event;
mod hub;
mod listener;

pub use event::{Before, Event, RowChange, Topic};
pub use hub::{Hub, Interest, Refused, Subscriber};

use super::Store;
use super::db::Link;
use crate::error::{Error, Result};

/// The channel's name, in SQL. A channel spans the database, where other schemas may hold other
/// deployments.
const CHANNEL: &str = "CASE current_schema() WHEN 'public' THEN 'fieldgate' \
                       ELSE 'fieldgate_' || 'secrets'::regclass::oid END";
/// A notification holds 8,000 bytes. A commit's events are one JSON text, cut into as many as it takes.
const BYTES_PER_NOTIFICATION: usize = 7900;
/// After a part's number, which keeps PostgreSQL from merging equal ones, and before its text.
const MORE: char = '+';
const LAST: char = '.';

/// Inside the transaction. PostgreSQL delivers on commit, to every instance and so to this one.
pub(super) async fn announce(link: &Link, events: &[Event]) -> Result<()> {
    if link.is_postgres() && !events.is_empty() {
        let text = serde_json::to_string(events).map_err(Error::internal)?;
        let (mut rest, mut parts) = (text.as_str(), Vec::new());
        while !rest.is_empty() {
            let part;
            (part, rest) = rest.split_at(rest.floor_char_boundary(BYTES_PER_NOTIFICATION));
            let mark = if rest.is_empty() { LAST } else { MORE };
            parts.push(format!("{}{mark}{part}", parts.len() + 1));
        }
        // Compact JSON has no line break of its own.
        let notify = format!("SELECT pg_notify({CHANNEL}, string_to_table($1, chr(10)))");
        link.change_soon(link.sql().with(parts.join("\n")).text(notify)).await?;
    }
    Ok(())
}

impl Store {
    /// After the commit. SQLite has one instance, and nothing that would carry the events.
    pub(super) fn publish_committed(&self, events: &[Event]) {
        if self.database.is_postgres() {
            // The write may be answered before its notification is back.
            self.hub.note_rights(events);
        } else {
            self.hub.publish(events);
        }
    }
}
