//! A text, voice message or photo: in a project, or in the inbox.

use sea_orm::entity::prelude::*;

use crate::{MessageKind, MessageStatus};

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "messages")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Uuid,
    pub company_id: Uuid,
    pub project_id: Option<Uuid>,
    pub author_id: Option<Uuid>,
    pub kind: MessageKind,
    pub status: MessageStatus,
    pub body: Option<String>,
    pub body_key: Option<String>,
    pub file_key: Option<String>,
    pub file_type: Option<String>,
    pub file_size: Option<i64>,
    pub edited_at: Option<DateTimeUtc>,
    pub created_at: DateTimeUtc,
    pub updated_at: DateTimeUtc,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
