//! The activity log.

use uuid::Uuid;

use super::cursor::Order;
use super::listing::Listing;
use super::record::{Column, Reader, Record};
use super::{Page, PageRequest, rules};
use crate::clock::Time;
use crate::error::Result;
use crate::policy::Access;
use crate::store::Scope;

pub struct Activity {
    pub id: Uuid,
    pub actor_id: Option<Uuid>,
    pub action: String,
    pub subject_type: String,
    pub subject_id: Uuid,
    pub changed_fields: String,
    pub note: Option<String>,
    pub created_at: Time,
}

impl Record for Activity {
    const TABLE: &str = "activity a";
    const COLUMNS: &[Column] = &[
        ("a.id", &[]),
        ("a.actor_id", &[]),
        ("a.action", &["action"]),
        ("a.subject_type", &["subjectType"]),
        ("a.subject_id", &["subjectId"]),
        ("a.changed_fields", &["changedFields"]),
        ("a.note", &["note"]),
        ("a.created_at", &["createdAt"]),
    ];

    fn read(columns: &mut Reader) -> Result<Self> {
        Ok(Self {
            id: columns.take()?,
            actor_id: columns.take()?,
            action: columns.take()?,
            subject_type: columns.take()?,
            subject_id: columns.take()?,
            changed_fields: columns.take()?,
            note: columns.take()?,
            created_at: columns.take()?,
        })
    }

    fn id(&self) -> Uuid {
        self.id
    }

    fn rule(access: &Access) -> String {
        rules::activity(access)
    }
}

impl Scope {
    pub async fn activity(&self, request: &PageRequest<'_>) -> Result<Page<Activity>> {
        let order = Order::newest_first("activity", "a.created_at");
        self.page(Listing::new(self, rules::activity(self.access()), order), request).await
    }
}
