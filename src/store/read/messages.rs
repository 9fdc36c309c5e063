//! Messages: in a project, in the inbox, and in numbers.

use std::collections::HashMap;

use entity::{MessageKind, MessageStatus};
use uuid::Uuid;

use super::cursor::Order;
use super::listing::Listing;
use super::record::{Column, Reader, Record};
use super::{Fields, Page, PageRequest, rules};
use crate::clock::Time;
use crate::error::Result;
use crate::policy::{Access, Facts, Permission};

use crate::store::{Caller, Scope};

pub struct Message {
    pub id: Uuid,
    pub author_id: Option<Uuid>,
    pub project_id: Option<Uuid>,
    pub kind: MessageKind,
    pub status: MessageStatus,
    pub body: Option<String>,
    pub file_key: Option<String>,
    pub file_type: Option<String>,
    pub file_size: Option<i64>,
    pub mention_ids: Vec<Uuid>,
    pub created_at: Time,
}

impl Record for Message {
    const TABLE: &str = "messages m";
    const COLUMNS: &[Column] = &[
        ("m.id", &[]),
        ("m.author_id", &[]),
        ("m.project_id", &["project"]),
        ("m.kind", &["kind"]),
        ("m.status", &["status"]),
        ("m.body", &["body"]),
        ("m.file_key", &["attachment"]),
        ("m.file_type", &["attachment"]),
        ("m.file_size", &["attachment"]),
        ("SELECT x.user_id AS id FROM message_mentions x WHERE x.message_id = m.id", &["mentions"]),
        ("m.created_at", &["createdAt"]),
    ];

    fn read(columns: &mut Reader) -> Result<Self> {
        Ok(Self {
            id: columns.take()?,
            author_id: columns.take()?,
            project_id: columns.take()?,
            kind: columns.take()?,
            status: columns.take()?,
            body: columns.take()?,
            file_key: columns.take()?,
            file_type: columns.take()?,
            file_size: columns.take()?,
            mention_ids: columns.take()?,
            created_at: columns.take()?,
        })
    }

    fn id(&self) -> Uuid {
        self.id
    }

    fn rule(access: &Access) -> String {
        rules::messages(access)
    }
}

pub struct Attachment {
    pub message_id: Uuid,
    pub key: String,
    pub content_type: String,
    pub size: i64,
}

impl Message {
    pub fn facts(&self, caller: &Caller) -> Facts {
        Facts { own: caller.is(self.author_id), ..Facts::ANY_ROW }
    }

    /// Whether `setTranscript` finds it.
    pub fn takes_transcript_from(&self, caller: &Caller) -> bool {
        let is_theirs = caller.is(self.author_id) || caller.access.has(Permission::InboxAssign);
        self.kind == MessageKind::Voice && is_theirs
    }

    /// Whether `confirmMessageAssignment` finds it.
    pub fn is_unfiled_by(&self, caller: &Caller) -> bool {
        caller.is(self.author_id) && self.project_id.is_none()
    }

    pub fn attachment(&self) -> Option<Attachment> {
        Some(Attachment {
            message_id: self.id,
            key: self.file_key.clone()?,
            content_type: self.file_type.clone()?,
            size: self.file_size?,
        })
    }
}

const NEWEST_FIRST: Order = Order::newest_first("messages", "m.created_at");

impl Scope {
    pub async fn inbox(&self, request: &PageRequest<'_>) -> Result<Page<Message>> {
        self.page(Listing::new(self, rules::unfiled_messages(self.access()), NEWEST_FIRST), request)
            .await
    }

    pub async fn own_unfiled_messages(&self, request: &PageRequest<'_>) -> Result<Page<Message>> {
        let mut listing = Listing::new(self, rules::unfiled_messages(self.access()), NEWEST_FIRST);
        listing.narrow(|_| "m.author_id = $2".to_owned());
        self.page(listing, request).await
    }

    pub async fn messages_in(
        &self,
        projects: &[Uuid],
        request: &PageRequest<'_>,
    ) -> Result<HashMap<Uuid, Page<Message>>> {
        let listing = Listing::new(self, rules::messages_of_key(self.access()), NEWEST_FIRST);
        self.pages(listing.under(projects), request).await
    }

    /// A message's file, under the message's row rule and the rule of its `attachment`.
    pub async fn attachment(&self, message_id: Uuid) -> Result<Option<Attachment>> {
        let message = self.find::<Message>(message_id, &Fields::Only(vec!["attachment"])).await?;
        let allowed = |it: &_| {
            self.access().allows_field("Message.attachment", Message::facts(it, &self.caller))
        };
        Ok(message.as_deref().filter(|it| allowed(it)).and_then(Message::attachment))
    }
}
