//! Lists of messages, and who may edit or delete one.

use serde_json::Value;

use super::answer::Outcome;
use super::lists::Order;
use super::{Model, Sight};
use crate::properties::world::{items, text};

impl Sight<'_> {
    /// Whatever the mutation's own rule and the company's status.
    pub(super) fn could_post_again(&self, message: &Value) -> bool {
        let may_use = |mutation| self.may("Mutation", mutation, &Value::Null);
        let may_set = |field| self.may("Message", field, message);
        let may_post = match text(&message["kind"]) {
            "text" => may_use("postMessage"),
            "photo" => may_use("postPhoto") && may_set("attachment"),
            _ => may_use("postVoiceMessage") && may_set("attachment") && may_use("setTranscript"),
        };
        self.is_own(message) && may_post && may_set("body") && may_set("project")
    }

    pub(super) fn may_delete(&self, message: &Value) -> bool {
        self.is_own(message) || self.has("message:delete")
    }

    /// Whether one of the three other lists would have this visible message.
    pub(super) fn lists(&self, message: &Value) -> bool {
        let may = |type_name, field| self.may(type_name, field, &Value::Null);
        match message["projectId"] {
            Value::Null => {
                may("Query", "inbox") || self.is_own(message) && may("Viewer", "unfiledMessages")
            }
            _ => may("Query", "projects") && may("Project", "messages"),
        }
    }
}

impl Model<'_> {
    pub(super) fn messages(&self, mut rows: Vec<&Value>, arguments: &Value) -> Outcome {
        let (sight, filter) = (&self.sight, &arguments["filter"]);
        let unset = |name: &str| filter[name].is_null();
        let guarded = [("projectId", "project"), ("authorId", "author"), ("mentionId", "mentions")];
        if guarded.iter().any(|(key, it)| !unset(key) && !sight.may("Message", it, &Value::Null)) {
            return Err("FORBIDDEN");
        }
        let is_shown = |key: &str| !self.people([&filter[key]]).is_empty();
        rows.retain(|row| {
            let is_among = |key: &str| {
                unset(key)
                    || items(&filter[key]).iter().any(|it| row[key] == text(it).to_lowercase())
            };
            let mentions = items(&row["mentionIds"]);
            is_among("kind")
                && is_among("status")
                && (unset("projectId") || row["projectId"] == filter["projectId"])
                && (unset("authorId")
                    || row["authorId"] == filter["authorId"] && is_shown("authorId"))
                && (unset("mentionId")
                    || mentions.contains(&filter["mentionId"]) && is_shown("mentionId"))
                && self.matches_search("Message", row, &["body"], &filter["search"])
        });
        self.connection(rows, Order::NEWEST, arguments)
    }
}
