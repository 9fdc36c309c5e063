//! Lists of messages, and what a message asks of whoever acts on it.

use entity::MessageKind;
use uuid::Uuid;

use super::listing::Listing;
use super::{ListRequest, Page, PageRequest, rules};
use crate::error::Result;
use crate::policy::{Permission, Reach};
use crate::store::model::{Datum, Fields, MESSAGE, PROJECT, Record};
use crate::store::{Caller, Scope};

/// What the conditions below read of a message.
pub const DECIDING_FIELDS: [&str; 3] = ["author", "kind", "project"];

/// Whether `setTranscript` finds this message.
pub fn takes_transcript_from(message: &Record, caller: &Caller) -> Result<bool> {
    let is_theirs = message.facts(caller)?.own || caller.access.has(Permission::InboxAssign);
    Ok(message.get("kind")?.choice() == Some(MessageKind::Voice) && is_theirs)
}

/// Whether `confirmMessageAssignment` finds this message.
pub fn is_unfiled_by(message: &Record, caller: &Caller) -> Result<bool> {
    Ok(message.facts(caller)?.own && *message.get("project")? == Datum::Null)
}

/// Whether the caller wrote this message, and could post it with its text now.
pub fn takes_edit_from(message: &Record, caller: &Caller) -> Result<bool> {
    let (access, row) = (&caller.access, message.facts(caller)?);
    let operations: &[&str] = match message.get("kind")?.choice() {
        Some(MessageKind::Text) => &["Mutation.postMessage"],
        Some(MessageKind::Photo) => &["Mutation.postPhoto"],
        Some(MessageKind::Voice) => &["Mutation.postVoiceMessage", "Mutation.setTranscript"],
        None => return Ok(false),
    };
    // Where its project is denied, the answer must not tell whether it has one.
    let is_unfiled =
        access.allows_field("Message.project", row) && *message.get("project")? == Datum::Null;
    let may_set = |field| access.require_to_set(field, row).is_ok();
    Ok(row.own
        && operations.iter().all(|operation| access.allows_operation(operation))
        && may_set("Message.body")
        && (is_unfiled || may_set("Message.project")))
}

pub fn takes_deletion_from(message: &Record, caller: &Caller) -> Result<bool> {
    Ok(message.facts(caller)?.own || caller.access.has(Permission::MessageDelete))
}

impl Scope {
    pub async fn messages(&self, list: &ListRequest<'_>, page: &PageRequest<'_>) -> Result<Page> {
        let listing = Listing::new(self, MESSAGE, rules::listed_messages(self.sight()));
        self.page(listing.narrowed_to(self, list)?, page).await
    }

    pub async fn inbox(&self, page: &PageRequest<'_>) -> Result<Page> {
        self.page(Listing::new(self, MESSAGE, rules::unfiled_messages(self.access())), page).await
    }

    pub async fn own_unfiled_messages(&self, page: &PageRequest<'_>) -> Result<Page> {
        let rule = rules::own_unfiled_messages(self.access());
        self.page(Listing::new(self, MESSAGE, rule), page).await
    }

    /// With the rights of now, of a message that is gone.
    pub async fn could_see_message(&self, project: Option<Uuid>, is_own: bool) -> Result<bool> {
        Ok(match (project, self.access().inbox_reach()) {
            (Some(id), _) => self.find(PROJECT, id, Fields::NONE).await?.is_some(),
            (None, reach) => reach == Reach::All || (reach == Reach::Own && is_own),
        })
    }
}
