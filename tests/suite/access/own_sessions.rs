//! Listing and ending one's own sessions.

use serde_json::{Value, json};

use crate::company::actions::{is_signed_in, mutate};
use crate::live::feed::{Feed, VIEWER_CHANGES};
use crate::support::sample::*;
use crate::support::{Caller, Response, TestApp};

async fn sessions(caller: &Caller, field: &str) -> Value {
    let answer = caller.run("{ viewer { sessions { id current createdAt expiresAt } } }").await;
    answer.ok().data(&format!("viewer.sessions.*.{field}"))
}

async fn current(caller: &Caller) -> String {
    sessions(caller, "id").await[0].as_str().unwrap().to_owned()
}

async fn end(caller: &Caller, id: &str) -> Response {
    mutate(caller, &format!("endSession(id: {id:?})")).await
}

#[tokio::test]
async fn the_list_has_the_current_session_then_the_newest_and_none_that_is_over_or_anothers() {
    let app = TestApp::sample().await;
    let mut callers = Vec::new();
    for name in ["monteur", "monteur", "monteur", "monteur", "meister"] {
        let caller = app.caller(name).await;
        callers.push((current(&caller).await, caller));
    }
    let expired = app.db.id_literal(&callers[3].0);
    let expire =
        format!("UPDATE sessions SET expires_at = '2020-01-01T00:00:00Z' WHERE id = {expired}");
    app.db.execute(&expire).await.unwrap();

    let oldest = &callers[0].1;
    assert_eq!(sessions(oldest, "id").await, json!([0, 2, 1].map(|index| &callers[index].0)));
    assert_eq!(sessions(oldest, "current").await, json!([true, false, false]));
    assert_eq!(end(oldest, &callers[3].0).await.code(), "NOT_FOUND");
}

#[tokio::test]
async fn ending_a_session_ends_its_subscriptions_and_leaves_the_others() {
    let app = TestApp::sample().await;
    let (desk, phone) = (app.caller("monteur").await, app.caller("monteur").await);
    let (mut feed, lost) = (Feed::open(&phone, VIEWER_CHANGES).await, current(&phone).await);

    assert_eq!(end(&desk, &lost).await.text("result"), lost);

    assert_eq!(feed.ending().await, "UNAUTHENTICATED");
    assert!(is_signed_in(&desk).await && !is_signed_in(&phone).await);
    end(&desk, &current(&desk).await).await.ok();
    assert!(!is_signed_in(&desk).await);
}

#[tokio::test]
async fn anothers_session_answers_like_a_missing_one_even_to_staff() {
    let app = TestApp::sample().await;
    let monteur = app.caller("monteur").await;
    let id = current(&monteur).await;

    for name in ["meister", "platform-owner"] {
        let caller = app.caller(name).await;
        let missing = end(&caller, MISSING).await;
        assert_eq!(missing.code(), "NOT_FOUND");
        assert_eq!(end(&caller, &id).await.body, missing.body);
    }
    assert!(is_signed_in(&monteur).await);
}

#[tokio::test]
async fn ending_the_other_sessions_keeps_this_one_and_other_users() {
    let app = TestApp::sample().await;
    let (phone, desk) = (app.caller("no-company").await, app.caller("no-company").await);
    let meister = app.caller("meister").await;

    assert_eq!(mutate(&desk, "endOtherSessions").await.data("result"), true);

    assert_eq!(sessions(&desk, "current").await, json!([true]));
    assert!(!is_signed_in(&phone).await && is_signed_in(&meister).await);
}
