//! Posting texts, voice messages and photos.

use entity::{MessageKind, MessageStatus, message, message_mention};
use uuid::Uuid;

use super::Inputs;
use super::change::{Change, Entry, named};
use super::uploads::Unclaimed;
use crate::clock;
use crate::error::Result;
use crate::files::{Files, Upload};
use crate::input;
use crate::policy::{Facts, Happening, Permission, Text};
use crate::store::Scope;
use crate::store::live::Event;
use crate::store::model::keys::search_key;
use crate::store::model::{Datum, Fields, MESSAGE, PROJECT};

/// As it is stored.
pub(super) fn with_search_key(message: message::Model) -> message::Model {
    message::Model { body_key: message.body.as_deref().map(search_key), ..message }
}

impl Scope {
    pub async fn post_message(&self, mut inputs: Inputs) -> Result<Uuid> {
        inputs.0.retain(|(_, value)| *value != Datum::Null);
        let (sets, given) = (inputs.sets(), |name| inputs.get(name).unwrap_or(&Datum::Null));
        let (project, mentions) = (given("project").id(), given("mentions").ids());
        let body = given("body").text().unwrap_or_default();
        let may_mention = |scope: &Scope| match mentions {
            [] => Ok(()),
            _ => scope.access().require(Permission::MessageMention),
        };
        // A missing permission comes before a read-only company, which `write` checks.
        may_mention(self)?;
        self.write(&sets, async |scope| {
            may_mention(&scope)?;
            let message = scope.new_message(MessageKind::Text, project).await?;
            let mentioned = scope.require_colleagues(mentions).await?;
            if body.trim().is_empty() {
                return Err(input::invalid("body", Text::Required));
            }
            let message = message::Model { body: Some(input::text("body", body)?), ..message };
            let rows: Vec<_> = mentioned
                .into_iter()
                .map(|user_id| message_mention::Model { message_id: message.id, user_id })
                .collect();
            let mut change = scope.posted(message, &sets).await?;
            change.new_rows.insert(rows);
            Ok(change)
        })
        .await
    }

    /// Stores the file first, outside the company's lock, and then its message.
    pub async fn post_file(
        &self,
        files: &Files,
        kind: MessageKind,
        project: Option<Uuid>,
        upload: &Upload,
        caption: Option<&str>,
    ) -> Result<Uuid> {
        let sets =
            named([("Message.project", project.is_some()), ("Message.body", caption.is_some())]);
        // All is checked once before the file is stored, so that a refusal stores nothing.
        self.access().require_operation(self.operation, &sets)?;
        let draft = self.new_message(kind, project).await?;
        let content_type = upload.content_type(kind)?;
        let body = input::optional_text("caption", caption)?;
        let (key, mut file) = (format!("{}/{}", draft.company_id, draft.id), Unclaimed::new(files));
        let size = file.store(self, &key, upload, content_type).await?;

        let posted = self.write(&sets, async |scope| {
            let message = message::Model {
                body,
                file_key: Some(key.clone()),
                file_type: Some(content_type.to_owned()),
                file_size: Some(size as i64),
                ..scope.new_message(kind, project).await?
            };
            file.keep(&scope).await?;
            scope.posted(message, &[&["Message.attachment"], &sets[..]].concat()).await
        });
        let posted = posted.await;
        file.remove_if_refused(&posted).await;
        posted
    }

    async fn new_message(
        &self,
        kind: MessageKind,
        project_id: Option<Uuid>,
    ) -> Result<message::Model> {
        if let Some(id) = project_id {
            self.require(PROJECT, id, Fields::NONE).await?;
        }
        let now = clock::now();
        Ok(message::Model {
            id: Uuid::now_v7(),
            company_id: self.caller.require_company()?,
            project_id,
            author_id: self.caller.user_id,
            kind,
            status: if kind == MessageKind::Voice {
                MessageStatus::Uploaded
            } else {
                MessageStatus::Done
            },
            body: None,
            body_key: None,
            file_key: None,
            file_type: None,
            file_size: None,
            edited_at: None,
            created_at: now,
            updated_at: now,
        })
    }

    async fn posted(&self, message: message::Model, sets: &[&'static str]) -> Result<Change<Uuid>> {
        sets.iter().try_for_each(|field| self.access().require_to_set(field, Facts::OWN_ROW))?;
        let message::Model { id, company_id: company, project_id: project, .. } = message;

        let fields: Vec<_> =
            sets.iter().map(|field| field.trim_start_matches("Message.")).collect();
        let mut change = Change::logged(id, Entry::new(company, "Message", id, &fields));
        change.new_rows.insert([with_search_key(message)]);
        let notice = self.notice_of(MESSAGE, Happening::Created, id, &fields).await?;
        Ok(change.publish([Event::MessagePosted { company, message: id, project }]).tell([notice]))
    }
}
