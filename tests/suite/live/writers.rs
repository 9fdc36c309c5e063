//! Concurrent writers whose mutations touch four tables, so that half of one would show.

use std::cell::RefCell;

use futures_util::future::join_all;
use reqwest::Method;
use serde_json::{Value, json};

use crate::support::sample::*;
use crate::support::{Caller, Database, eventually};

#[derive(Default)]
pub struct Writers {
    /// The names of the projects whose creation was answered.
    acknowledged: RefCell<Vec<String>>,
}

impl Writers {
    /// Has `count` writers turn inbox messages into projects, for as long as the server answers.
    pub async fn write(&self, caller: &Caller, count: usize) {
        join_all((0..count).map(async |_| {
            while let Some(name) = project_from_new_message(caller).await {
                self.acknowledged.borrow_mut().push(name);
            }
        }))
        .await;
    }

    pub fn acknowledged(&self) -> Vec<String> {
        self.acknowledged.borrow().clone()
    }

    pub async fn wait_for_more(&self, count: usize) {
        let wanted = self.acknowledged.borrow().len() + count;
        eventually("the writers to get on", async || {
            (self.acknowledged.borrow().len() >= wanted).then_some(())
        })
        .await;
    }
}

async fn project_from_new_message(caller: &Caller) -> Option<String> {
    let message =
        mutate_unless_gone(caller, r#"postMessage(input: { body: "written" }) { id }"#).await?;
    let name = format!("written {}", message["id"].as_str().unwrap());
    let input = format!("{{ name: {name:?}, memberIds: [{MONTEUR:?}, {NEW_MONTEUR:?}] }}");
    mutate_unless_gone(
        caller,
        &format!(
            "createProjectAndAssignMessage(messageId: {}, input: {input}) {{ id }}",
            message["id"]
        ),
    )
    .await?;
    Some(name)
}

/// A lost connection is no answer; any answer has to be a success.
async fn mutate_unless_gone(caller: &Caller, field: &str) -> Option<Value> {
    let request = caller
        .request(Method::POST, "/graphql")
        .json(&json!({ "query": format!("mutation {{ result: {field} }}") }));
    let answer: Value = request.send().await.ok()?.json().await.ok()?;
    assert!(answer.get("errors").is_none(), "{answer}");
    Some(answer["data"]["result"].clone())
}

/// All of `acknowledged` is stored, and whatever is stored is whole.
pub async fn assert_whole(db: &Database, acknowledged: &[String]) {
    let projects = db.texts("SELECT name FROM projects WHERE name LIKE 'written %'").await;
    let lost: Vec<_> = acknowledged.iter().filter(|name| !projects.contains(name)).collect();
    assert!(lost.is_empty(), "lost: {lost:?}");

    let half_done = db
        .texts(
            "SELECT name FROM projects WHERE name LIKE 'written %' AND (
            (SELECT count(*) FROM project_members WHERE project_id = projects.id) <> 2
            OR (SELECT count(*) FROM messages WHERE project_id = projects.id) <> 1)",
        )
        .await;
    assert!(half_done.is_empty(), "half done: {half_done:?}");

    // One statement, since a commit that was under way may still land between two.
    let unlogged = db
        .count(
            "SELECT (SELECT count(*) FROM projects WHERE name LIKE 'written %')
              + (SELECT count(*) FROM messages WHERE body = 'written')
              - (SELECT count(*) FROM activity)",
        )
        .await;
    assert_eq!(unlogged, 0, "every change has one activity entry");
}
