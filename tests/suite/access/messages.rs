//! Posting text messages, and who sees those that belong to no project.

use serde_json::{Value, json};

use crate::support::sample::*;
use crate::support::{Caller, Response, TestApp};

async fn post(caller: &Caller, input: Value) -> Response {
    let mutation = "mutation($input: PostMessageInput!) { postMessage(input: $input) {
        id kind status body createdAt author { id } project { id } mentions { id }
    } }";
    caller.query(mutation, json!({ "input": input })).await
}

#[tokio::test]
async fn a_posted_message_heads_its_projects_timeline() {
    let app = TestApp::sample().await;

    let posted =
        post(&app.caller("monteur").await, json!({ "projectId": WALLBOX, "body": "Fertig 🔌" }))
            .await
            .ok();

    assert_eq!(posted.data("postMessage.kind"), "TEXT");
    assert_eq!(posted.data("postMessage.status"), "DONE");
    assert_eq!(posted.data("postMessage.author.id"), MONTEUR);
    let query =
        "{ project(id: ?) { messageCount lastMessageAt messages { nodes { body createdAt } } } }";
    let timeline = app.caller("meister").await.run_with(query, &[WALLBOX]).await.ok();
    let time = posted.data("postMessage.createdAt");
    let expected = json!({
        "messageCount": 1, "lastMessageAt": time, "messages": { "nodes": [{ "body": "Fertig 🔌", "createdAt": time }] },
    });
    assert_eq!(timeline.data("project"), expected);
}

#[tokio::test]
async fn a_message_with_no_project_is_seen_by_its_author_and_in_the_inbox() {
    let app = TestApp::sample().await;
    let author = app.caller("new-monteur").await;

    let id = post(&author, json!({ "body": "Material fehlt" })).await.ok().text("postMessage.id");

    let own = author.run("{ viewer { unfiledMessages { totalCount nodes { id } } } }").await.ok();
    assert_eq!(
        own.data("viewer.unfiledMessages"),
        json!({ "totalCount": 1, "nodes": [{ "id": id }] })
    );
    for (name, sees) in
        [("new-monteur", true), ("buero", true), ("monteur", false), ("admin", false)]
    {
        let answer =
            app.caller(name).await.run_with("{ message(id: ?) { id } }", &[&id]).await.ok();
        assert_eq!(answer.data("message").is_object(), sees, "{name}");
    }
}

#[tokio::test]
async fn the_inbox_is_every_unfiled_message_newest_first_and_unfiled_messages_only_ones_own() {
    let app = TestApp::sample().await;
    let query = "{ inbox { nodes { id } } viewer { unfiledMessages { nodes { id } } } }";

    let answer = app.caller("buero").await.run(query).await.ok();

    assert_eq!(answer.data("inbox.nodes.*.id"), json!([INBOX_TEXT, INBOX_VOICE]));
    assert_eq!(answer.data("viewer.unfiledMessages.nodes.*.id"), json!([INBOX_TEXT]));
}

#[tokio::test]
async fn mentioning_needs_its_own_permission_and_names_each_person_once() {
    let app = TestApp::sample().await;
    let (monteur, meister) = (app.caller("monteur").await, app.caller("meister").await);
    let mentioning =
        |ids: &[&str]| json!({ "projectId": WIRING, "body": "Bitte prüfen", "mentionIds": ids });

    assert_eq!(post(&monteur, mentioning(&[MEISTER])).await.code(), "FORBIDDEN");
    assert_eq!(post(&monteur, mentioning(&[MISSING])).await.code(), "FORBIDDEN");
    assert_eq!(post(&monteur, mentioning(&[])).await.code(), "OK");
    let posted = post(&meister, mentioning(&[BUERO, MONTEUR, BUERO])).await.ok();
    assert_eq!(posted.data("postMessage.mentions.*.id"), json!([BUERO, MONTEUR]));
}
