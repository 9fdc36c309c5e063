//! `Query.messages`: the three other lists of messages together, and no more than they give.

use serde_json::{Value, json};

use crate::company::actions::*;
use crate::support::sample::*;
use crate::support::{Caller, Response, TestApp};

async fn ask(caller: &Caller, filter: &str) -> Response {
    caller
        .run(&format!("{{ messages(filter: {{ {filter} }}) {{ totalCount nodes {{ id }} }} }}"))
        .await
}

async fn found(caller: &Caller, filter: &str) -> Value {
    let answer = ask(caller, filter).await.ok();
    let ids = answer.data("messages.nodes.*.id");
    assert_eq!(answer.data("messages.totalCount"), ids.as_array().unwrap().len());
    ids
}

#[tokio::test]
async fn it_has_what_each_caller_can_see_newest_first() {
    let app = TestApp::sample().await;

    for (name, expected) in [
        ("meister", &[INBOX_TEXT, INBOX_VOICE, LIGHTING_TEXT, WIRING_VOICE, WIRING_TEXT][..]),
        ("monteur", &[INBOX_VOICE, WIRING_VOICE, WIRING_TEXT]),
        ("new-monteur", &[]),
        ("worker", &[GROCERY_VAT_TEXT]),
    ] {
        assert_eq!(found(&app.caller(name).await, "").await, json!(expected), "{name}");
    }
}

#[tokio::test]
async fn filters_narrow_it_and_a_hidden_project_matches_nothing() {
    let app = TestApp::sample().await;
    let monteur = app.caller("monteur").await;

    for (filter, expected) in [
        ("kind: VOICE".to_owned(), &[INBOX_VOICE, WIRING_VOICE][..]),
        ("status: [DONE, ERROR]".to_owned(), &[WIRING_TEXT]),
        (format!("projectId: {WIRING:?}, authorId: {MONTEUR:?}"), &[WIRING_VOICE]),
        (format!("projectId: {LIGHTING:?}"), &[]),
        (r#"search: "licht GARTENSTRASSE""#.to_owned(), &[INBOX_VOICE]),
        (r#"search: "Angebot""#.to_owned(), &[]),
    ] {
        assert_eq!(found(&monteur, &filter).await, json!(expected), "{filter}");
    }
}

#[tokio::test]
async fn search_follows_a_post_an_edit_and_a_transcript() {
    let app = TestApp::sample().await;
    let monteur = app.caller("monteur").await;
    let search = async |word: &str| found(&monteur, &format!("search: {word:?}")).await;

    let id = post(&monteur, WIRING, "Dübel fehlen").await.text("result.id");
    assert_eq!(search("duebel").await, json!([id]));
    edit_message(&monteur, &id, "Kabel fehlen").await.ok();
    transcribe(&monteur, WIRING_VOICE, "Kabel sind da").await.ok();

    assert_eq!(search("duebel").await, json!([]));
    assert_eq!(search("kabel").await, json!([id, WIRING_VOICE]));
}

#[tokio::test]
async fn someone_who_has_left_is_found_neither_as_author_nor_as_mention() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let mention =
        format!(r#"postMessage(input: {{ body: "Hallo", mentionIds: [{MONTEUR:?}] }}) {{ id }}"#);
    let id = mutate(&meister, &mention).await.text("result.id");
    let filters = ["mentionId", "authorId"].map(|key| format!("{key}: {MONTEUR:?}"));
    assert_eq!(found(&meister, &filters[0]).await, json!([id]));

    remove(&meister, MONTEUR).await.ok();

    for filter in filters {
        assert_eq!(found(&meister, &filter).await, json!([]), "{filter}");
    }
}

#[tokio::test]
async fn filters_obey_the_rules_of_their_fields() {
    let overlay =
        "[fields.Message]\nbody = 'self'\nproject = 'self'\nauthor = 'self'\nmentions = 'self'";
    let app = TestApp::with_policy(overlay).await;
    let meister = app.caller("meister").await;

    for key in ["projectId", "authorId", "mentionId"] {
        assert_eq!(ask(&meister, &format!("{key}: {MISSING:?}")).await.code(), "FORBIDDEN");
    }
    assert_eq!(found(&meister, r#"search: "Rückruf""#).await, json!([]));
}

#[tokio::test]
async fn it_opens_no_list_that_a_policy_has_closed() {
    let unfiled = &[INBOX_TEXT, INBOX_VOICE][..];
    let no_inbox = "[fields.Query]\ninbox = 'nobody'\n";
    let filed = [LIGHTING_TEXT, WIRING_VOICE, WIRING_TEXT];
    for (overlay, expected) in [
        ("[fields.Project]\nmessages = 'nobody'", unfiled),
        ("[fields.Message]\nproject = 'self'", unfiled),
        ("[fields.Query]\nprojects = 'nobody'", unfiled),
        (
            "[fields.Project]\nmessages = { where = { status = 'PAUSED' } }",
            &[INBOX_TEXT, INBOX_VOICE, LIGHTING_TEXT],
        ),
        (
            "[rows.Project]\nread = { where = { status = 'PAUSED' } }",
            &[INBOX_TEXT, INBOX_VOICE, LIGHTING_TEXT],
        ),
        (no_inbox, &[&[INBOX_TEXT][..], &filed].concat()),
        (&format!("{no_inbox}[fields.Viewer]\nunfiledMessages = 'nobody'"), &filed),
        (&format!("{no_inbox}viewer = 'nobody'\nprojects = 'nobody'"), &[]),
    ] {
        let app = TestApp::with_policy(overlay).await;

        assert_eq!(found(&app.caller("buero").await, "").await, json!(expected), "{overlay}");
    }
}
