//! What happens to a message after it was posted: its transcript, and the project it is filed under.

use entity::{MessageStatus, message};
use sea_orm::EntityTrait;
use uuid::Uuid;

use super::change::{Change, Changed, Entry, named};
use super::messages::with_search_key;
use super::{Inputs, NewRow, Uploads};
use crate::clock;
use crate::error::{Error, Result};
use crate::input;
use crate::policy::{Facts, Happening};
use crate::store::db::Fetch;
use crate::store::live::Event;
use crate::store::model::{Fields, MESSAGE, PROJECT, Record};
use crate::store::{Caller, DECIDING_FIELDS, Scope, db, is_unfiled_by, takes_transcript_from};

type Condition = fn(&Record, &Caller) -> Result<bool>;

impl Scope {
    pub async fn set_transcript(
        &self,
        id: Uuid,
        text: Option<&str>,
        status: MessageStatus,
    ) -> Result<Uuid> {
        self.write(&named([("Message.body", text.is_some())]), async |scope| {
            let (mut message, row) = scope.stored_message(id, takes_transcript_from).await?;
            if text.is_some() {
                scope.access().require_to_set("Message.body", row)?;
            }
            scope.access().require_to_set("Message.status", row)?;
            let mut changed = Changed::default();
            let was_finished = message.body.is_some()
                && matches!(message.status, MessageStatus::Transcribed | MessageStatus::Done);
            changed.set("body", &mut message.body, input::optional_text("text", text)?.map(Some));
            if was_finished && !changed.0.is_empty() {
                message.edited_at = Some(clock::now());
            }
            changed.set("status", &mut message.status, Some(status));
            if changed.0.is_empty() {
                return Ok(Change::unlogged(id));
            }
            let entry = Entry::new(message.company_id, "Message", id, &changed.0);
            scope.save_message(Change::logged(id, entry), message, &changed.0, None).await
        })
        .await
    }

    /// Files the caller's own inbox message.
    pub async fn confirm_assignment(&self, id: Uuid, project: Uuid) -> Result<Uuid> {
        self.write(&[], async |scope| {
            let (message, row) = scope.stored_message(id, is_unfiled_by).await?;
            scope.file_message(message, row, project).await
        })
        .await
    }

    pub async fn assign_message(&self, id: Uuid, project: Uuid) -> Result<Uuid> {
        self.write(&[], async |scope| {
            let (message, row) = scope.stored_message(id, |_, _| Ok(true)).await?;
            scope.file_message(message, row, project).await
        })
        .await
    }

    /// Returns the new project's id.
    pub async fn create_project_for_message(
        &self,
        id: Uuid,
        inputs: Inputs,
        uploads: Uploads<'_>,
    ) -> Result<Uuid> {
        let mut rows = [NewRow { of: &self.model()[PROJECT], inputs, parent: None }];
        let files = self.prepare_create(&mut rows, uploads).await?;
        let created = self
            .write(&rows[0].inputs.sets(), async |scope| {
                let (mut message, row) = scope.stored_message(id, |_, _| Ok(true)).await?;
                scope.access().require_to_set("Message.project", row)?;
                files.keep(&scope).await?;
                let created = scope.insert(&rows).await?;
                let moved_from = message.project_id.replace(created.value);
                scope.save_message(created, message, &["project"], moved_from).await
            })
            .await;
        files.remove_if_refused(&created).await;
        created
    }

    async fn file_message(
        &self,
        mut message: message::Model,
        row: Facts<'static>,
        project: Uuid,
    ) -> Result<Change<Uuid>> {
        self.require(PROJECT, project, Fields::NONE).await?;
        self.access().require_to_set("Message.project", row)?;
        let (id, moved_from) = (message.id, message.project_id.replace(project));
        if moved_from == Some(project) {
            return Ok(Change::unlogged(id));
        }
        let entry = Entry::new(message.company_id, "Message", id, &["project"]);
        self.save_message(Change::logged(id, entry), message, &["project"], moved_from).await
    }

    /// One that does not qualify is not found.
    async fn stored_message(
        &self,
        id: Uuid,
        qualifies: Condition,
    ) -> Result<(message::Model, Facts<'static>)> {
        self.stored_message_or(Error::NotFound, id, qualifies).await
    }

    pub(super) async fn stored_message_or(
        &self,
        refusal: Error,
        id: Uuid,
        qualifies: Condition,
    ) -> Result<(message::Model, Facts<'static>)> {
        let fields = self.model()[MESSAGE].fields_named(&DECIDING_FIELDS)?;
        let visible = self.require(MESSAGE, id, fields).await?;
        if !qualifies(&visible, &self.caller)? {
            return Err(refusal);
        }
        let row = visible.facts(&self.caller)?.ties();
        let message = message::Entity::find_by_id(id).fetch_one(self.link()).await?;
        Ok((message.ok_or(Error::NotFound)?, row))
    }

    pub(super) async fn save_message(
        &self,
        change: Change<Uuid>,
        message: message::Model,
        changed: &[&'static str],
        moved_from: Option<Uuid>,
    ) -> Result<Change<Uuid>> {
        let message::Model { id, company_id: company, project_id: project, .. } = message;
        let notice = self.notice_of(MESSAGE, Happening::Updated, id, changed).await?;
        let message = message::Model { updated_at: clock::now(), ..message };
        db::update(self.link(), with_search_key(message)).await?;
        let event = Event::MessageChanged { company, message: id, project, moved_from };
        Ok(change.publish([event]).tell([notice]))
    }
}
