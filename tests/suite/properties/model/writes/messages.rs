//! Posting, editing, deleting, transcribing and filing messages.

use serde_json::{Value, json};

use super::{Attempt, Checked, Effect, require};
use crate::properties::world::{items, text};
use crate::support::{PNG, WAV};

/// The inputs that a field's rule covers, as (input, field).
pub(super) const FIELDS: [(&str, &str); 5] = [
    ("projectId", "project"),
    ("mentionIds", "mentions"),
    ("body", "body"),
    ("caption", "body"),
    ("text", "body"),
];

impl<'a> Attempt<'a> {
    pub(super) fn messages(&self, mutation: &str) -> Option<Checked<Effect>> {
        let is_own_unfiled = |row: &Value| self.is_author(row) && row["projectId"].is_null();
        Some(match mutation {
            "postMessage" => self.post_text(),
            "postPhoto" => self.post_file("photo", "image/png", PNG.len()),
            "postVoiceMessage" => self.post_file("voice", "audio/wav", WAV.len()),
            "editMessage" => self.edit(),
            "deleteMessage" => self.delete(),
            "setTranscript" => self.set_transcript(),
            "confirmMessageAssignment" => self.file(is_own_unfiled),
            "assignMessageToProject" => self.file(|_| true),
            "createProjectAndAssignMessage" => self.file_under_new_project(),
            _ => return None,
        })
    }

    fn is_author(&self, message: &Value) -> bool {
        message["authorId"] == *self.sight.user_id()
    }

    fn message(&self, qualifies: impl Fn(&Value) -> bool) -> Checked<&'a Value> {
        let message = self.visible("message", &self.arguments["messageId"])?;
        require(qualifies(message), "NOT_FOUND").map(|()| message)
    }

    fn new_message(&self, kind: &str, project_id: &Value) -> Checked<Value> {
        if !project_id.is_null() {
            self.visible("project", project_id)?;
        }
        let values = json!({
            "kind": kind, "status": if kind == "voice" { "uploaded" } else { "done" },
            "projectId": project_id, "authorId": self.sight.user_id(),
        });
        self.revised(&self.new_row("message"), &values)
    }

    fn post_text(&self) -> Checked<Effect> {
        let input = &self.arguments["input"];
        let message = self.new_message("text", &input["projectId"])?;
        let mentions = self.colleagues(items(&input["mentionIds"]))?;
        require(!text(&input["body"]).trim().is_empty(), "BAD_USER_INPUT")?;
        let values = json!({ "body": input["body"], "mentionIds": mentions });
        self.revised(&message, &values).map(Effect::storing)
    }

    fn post_file(&self, kind: &str, content_type: &str, size: usize) -> Checked<Effect> {
        let arguments = self.arguments;
        let message = self.new_message(kind, &arguments["projectId"])?;
        let sent = arguments.get("photo").unwrap_or(&arguments["audio"]);
        require(sent == content_type, "BAD_USER_INPUT")?;
        let file = json!({ "contentType": content_type, "sizeBytes": size });
        let values = json!({ "body": arguments["caption"], "file": file });
        self.revised(&message, &values).map(Effect::storing)
    }

    fn edit(&self) -> Checked<Effect> {
        let message = self.visible("message", &self.arguments["id"])?;
        require(self.sight.could_post_again(message), "FORBIDDEN")?;
        let body = self.arguments["body"].as_str().filter(|it| !it.trim().is_empty());
        require(body.is_some() || message["kind"] != "text", "BAD_USER_INPUT")?;
        let mut edited = self.revised(message, &json!({ "body": body }))?;
        if edited != *message {
            edited["editedAt"] = json!(self.write.now);
        }
        Ok(Effect::storing(edited))
    }

    fn delete(&self) -> Checked<Effect> {
        let message = self.visible("message", &self.arguments["id"])?;
        require(self.sight.may_delete(message), "FORBIDDEN")?;
        Ok(Effect::deleting(vec![message], &message["id"]))
    }

    fn set_transcript(&self) -> Checked<Effect> {
        let message = self.message(|row| {
            row["kind"] == "voice" && (self.is_author(row) || self.sight.has("inbox:assign"))
        })?;
        let mut values = json!({ "status": self.arguments["status"] });
        if !self.arguments["text"].is_null() {
            require(self.sight.may("Message", "body", message), "FORBIDDEN")?;
            values["body"] = self.arguments["text"].clone();
        }
        let mut revised = self.revised(message, &values)?;
        let was_finished = !message["body"].is_null()
            && ["transcribed", "done"].contains(&text(&message["status"]));
        if was_finished && revised["body"] != message["body"] {
            revised["editedAt"] = json!(self.write.now);
        }
        Ok(Effect::storing(revised))
    }

    fn file(&self, qualifies: impl Fn(&Value) -> bool) -> Checked<Effect> {
        let message = self.message(qualifies)?;
        let project = self.visible("project", &self.arguments["projectId"])?;
        require(self.sight.may("Message", "project", message), "FORBIDDEN")?;
        self.revised(message, &json!({ "projectId": project["id"] })).map(Effect::storing)
    }

    fn file_under_new_project(&self) -> Checked<Effect> {
        let message = self.message(|_| true)?;
        require(self.sight.may("Message", "project", message), "FORBIDDEN")?;
        let mut effect = self.create_project()?;
        effect.stored.push(self.revised(message, &json!({ "projectId": effect.result["id"] }))?);
        Ok(effect)
    }
}
