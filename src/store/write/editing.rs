//! Editing and deleting a message.

use entity::{MessageKind, message};
use sea_orm::EntityTrait;
use uuid::Uuid;

use super::change::{Change, Entry};
use crate::error::Result;
use crate::files::Files;
use crate::policy::{DenialReason, Happening, Permission, Rule, Text};
use crate::store::live::Event;
use crate::store::model::MESSAGE;
use crate::store::{Scope, takes_deletion_from, takes_edit_from};
use crate::{clock, input};

impl Scope {
    /// A blank text takes a caption or a transcript away.
    pub async fn edit_message(&self, id: Uuid, body: &str) -> Result<Uuid> {
        self.write(&[], async |scope| {
            let refusal = scope.caller.denied(DenialReason::Forbidden, Rule::Own);
            let (message, _) = scope.stored_message_or(refusal, id, takes_edit_from).await?;
            let body = Some(input::text("body", body)?).filter(|it| !it.trim().is_empty());
            if body.is_none() && message.kind == MessageKind::Text {
                return Err(input::invalid("body", Text::Required));
            }
            if body == message.body {
                return Ok(Change::unlogged(id));
            }
            let entry = Entry::new(message.company_id, "Message", id, &["body"]);
            let message = message::Model { body, edited_at: Some(clock::now()), ..message };
            scope.save_message(Change::logged(id, entry), message, &["body"], None).await
        })
        .await
    }

    pub async fn delete_message(&self, id: Uuid, files: &Files) -> Result<Uuid> {
        let deleted = self.write(&[], async |scope| {
            let needs = Rule::Any(vec![Rule::Own, Rule::Permission(Permission::MessageDelete)]);
            let refusal = scope.caller.denied(DenialReason::Forbidden, needs);
            let (message, _) = scope.stored_message_or(refusal, id, takes_deletion_from).await?;
            let notice = scope.notice_of(MESSAGE, Happening::Deleted, id, &[]).await?;
            message::Entity::delete_by_id(id).exec(scope.link()).await?;

            let (company, project, author) =
                (message.company_id, message.project_id, message.author_id);
            let keys = Vec::from_iter(message.file_key);
            Ok(Change::logged((id, keys.clone()), Entry::new(company, "Message", id, &[]))
                .deleting_files(&keys)
                .publish([Event::MessageDeleted { company, message: id, project, author }])
                .tell([notice]))
        });
        let (_, keys) = deleted.await?;
        self.delete_files(files, &keys).await;
        Ok(id)
    }
}
