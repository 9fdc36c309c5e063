//! The value of each top-level field and of each field of a row, once its rule has held.

use serde_json::{Value, json};

use super::Model;
use super::answer::Outcome;
use super::lists::Order;
use super::sight::is_active;
use crate::properties::world::{WORK, items, text};

impl Model<'_> {
    pub(super) fn query_field(&self, field: &str, arguments: &Value) -> Outcome {
        let sight = &self.sight;
        let list = |rows, order| self.connection(rows, order, arguments);
        let found = |kind, type_name, fields: &[&str]| {
            let mut rows = sight.visible(kind);
            rows.retain(|row| self.matches_search(type_name, row, fields, &arguments["search"]));
            rows
        };
        Ok(match field {
            "viewer" => json!({}),
            "node" => json!(self.node(&arguments["id"])),
            "project" | "client" | "message" => json!(sight.by_id(field, &arguments["id"])),
            "projects" => self.projects(sight.visible("project"), arguments)?,
            "projectStats" => stats(&sight.visible("project")),
            "clients" => list(found("client", "Client", &["name", "email", "taxId"]), Order::NAME)?,
            "users" => list(found("user", "User", &["name", "email"]), Order::NAME)?,
            "companies" => list(sight.visible("company"), Order::NAME)?,
            "inbox" => list(self.messages_in(&Value::Null), Order::NEWEST)?,
            "messages" => {
                let listed = sight.visible("message").into_iter().filter(|it| sight.lists(it));
                self.messages(listed.collect(), arguments)?
            }
            "invitations" => list(sight.visible("invitation"), Order::NEWEST)?,
            "activity" => list(sight.visible("activity"), Order::NEWEST)?,
            "members" => list(sight.visible("membership"), Order::NAME)?,
            "member" => json!(sight.membership(&arguments["userId"])),
            "colleagues" => {
                let active =
                    sight.visible("membership").into_iter().filter(|member| is_active(member));
                list(self.people(active.map(|member| &member["userId"])), Order::NAME)?
            }
            "projectDraft" => self.draft(&arguments["messageId"])?,
            // No generated query knows a token.
            "invitationPreview" => Value::Null,
            _ => panic!("the model does not know Query.{field}"),
        })
    }

    pub(super) fn row_field(
        &self,
        type_name: &str,
        row: &Value,
        field: &str,
        arguments: &Value,
    ) -> Outcome {
        let sight = &self.sight;
        let would_run =
            |mutation| sight.may("Mutation", mutation, &Value::Null) && sight.can_write();
        let may_set = |field| sight.may("Message", field, &self.own_message());
        let can_post = || would_run("postMessage") && may_set("project") && may_set("body");
        let projects_of_client = || {
            let mut projects = sight.world.having("project", "clientId", &row["id"]);
            projects.retain(|project| sight.sees(project));
            projects
        };
        Ok(match (type_name, field) {
            (_, "createdBy" | "responsible" | "author" | "invitedBy" | "actor" | "user") => {
                json!(self.people([&row[format!("{field}Id")]]).first())
            }
            (_, "client" | "project") => json!(sight.by_id(field, &row[format!("{field}Id")])),
            ("Project", "members") => {
                let links = sight.world.having("projectMember", "projectId", &row["id"]);
                json!(self.people(links.iter().map(|link| &link["userId"])))
            }
            ("Project", "messages") => self.messages(self.messages_in(&row["id"]), arguments)?,
            ("Project", "messageCount") => json!(self.messages_in(&row["id"]).len()),
            ("Project", "lastMessageAt") => {
                json!(
                    self.messages_in(&row["id"])
                        .iter()
                        .map(|message| text(&message["createdAt"]))
                        .max()
                )
            }
            ("Project", "canEdit") => json!(would_run("updateProject")),
            ("Project", "canDelete") => json!(would_run("deleteProject")),
            ("Project", "canPost") => json!(can_post()),
            ("Project", "canMention") => {
                json!(can_post() && sight.has("message:mention") && may_set("mentions"))
            }
            ("Client", "projects") => self.projects(projects_of_client(), arguments)?,
            ("Client", "projectStats") => stats(&projects_of_client()),
            ("Client", "canEdit") => json!(would_run("updateClient")),
            ("Client", "canDelete") => json!(would_run("deleteClient")),
            ("Message", "canEdit") => {
                json!(would_run("editMessage") && sight.could_post_again(row))
            }
            ("Message", "canDelete") => json!(would_run("deleteMessage") && sight.may_delete(row)),
            ("Message", "attachment") => row["file"].clone(),
            ("Message", "mentions") => json!(self.people(items(&row["mentionIds"]))),
            ("User", "active") => json!(sight.membership(&row["id"]).is_some_and(is_active)),
            ("Member", "canManage") => json!(sight.manages(row) && sight.can_write()),
            ("Member", "toggles") => (sight.overlay.toggles_of(row).into_iter())
                .map(|(name, enabled, _)| json!({ "name": name, "enabled": enabled }))
                .collect(),
            ("Invitation", "status") if !row["usedAt"].is_null() => json!("accepted"),
            ("Invitation", "status") if text(&row["expiresAt"]) < "2021" => json!("expired"),
            ("Invitation", "status") => json!("pending"),
            _ => row[field].clone(),
        })
    }

    fn node(&self, id: &Value) -> Option<&Value> {
        let sight = &self.sight;
        (WORK.into_iter().find_map(|kind| self.look_up(kind, id)))
            .or(sight.by_id("company", id))
            .or(sight.world.find("user", id).filter(|user| sight.sees_user_by_id(user)))
    }

    /// By id, on a path that the rule of the row's own query covers.
    pub(super) fn look_up(&self, kind: &str, id: &Value) -> Option<&Value> {
        let operation = if kind == "invitation" { "invitations" } else { kind };
        self.sight.by_id(kind, id).filter(|_| self.sight.may("Query", operation, &Value::Null))
    }

    /// Stands in where there is no message yet, or none to be found: the caller may do the most with it.
    fn own_message(&self) -> Value {
        json!({ "type": "message", "authorId": self.sight.user_id() })
    }

    fn draft(&self, id: &Value) -> Outcome {
        let unfiled =
            self.sight.by_id("message", id).filter(|message| message["projectId"].is_null());
        if !self.sight.may("Message", "body", unfiled.unwrap_or(&self.own_message())) {
            return Err("FORBIDDEN");
        }
        let draft = |body: &str| json!({ "name": body.lines().next(), "description": body });
        Ok(unfiled.map(|message| draft(text(&message["body"]))).into())
    }

    /// With a null id, the unfiled ones.
    pub(super) fn messages_in(&self, project_id: &Value) -> Vec<&Value> {
        let mut messages = self.sight.world.having("message", "projectId", project_id);
        messages.retain(|message| self.sight.sees(message));
        messages
    }

    /// Those of the users that a relation shows, by name.
    pub(super) fn people<'v>(&self, ids: impl IntoIterator<Item = &'v Value>) -> Vec<&Value> {
        let users = ids.into_iter().filter_map(|id| self.sight.world.find("user", id));
        let mut users: Vec<_> =
            users.filter(|user| self.sight.sees_through_relation(user)).collect();
        users.sort_by(|a, b| Order::NAME.compare(a, b));
        users
    }
}

fn stats(projects: &[&Value]) -> Value {
    let count = |status| projects.iter().filter(|project| project["status"] == status).count();
    json!({
        "total": projects.len(),
        "active": count("active"), "paused": count("paused"), "completed": count("completed"),
    })
}
