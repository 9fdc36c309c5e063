//! Who hears that a message was edited or deleted.

use super::feed::Feed;
use crate::company::actions::*;
use crate::support::TestApp;
use crate::support::sample::*;

const DELETED: &str = "subscription { event: messageDeleted }";

fn deleted_in(project: &str) -> String {
    format!("subscription {{ event: messageDeleted(projectId: {project:?}) }}")
}

#[tokio::test]
async fn an_edit_is_a_change() {
    let app = TestApp::sample().await;
    let changes = "subscription { event: messageChanged { body } }";
    let mut feed = Feed::open(&app.caller("monteur").await, changes).await;

    edit_message(&app.caller("meister").await, WIRING_TEXT, "Neu").await.ok();

    assert_eq!(feed.body().await, "Neu");
}

#[tokio::test]
async fn a_deletion_reaches_only_those_who_could_see_the_message() {
    let app = TestApp::sample().await;
    let (monteur, meister) = (app.caller("monteur").await, app.caller("meister").await);
    let mut everywhere = Feed::open(&monteur, DELETED).await;
    let mut in_project = Feed::open(&meister, &deleted_in(WIRING)).await;

    delete_message(&app.caller("owner").await, GROCERY_VAT_TEXT).await.ok();
    for message in [LIGHTING_TEXT, INBOX_TEXT, INBOX_VOICE, WIRING_TEXT] {
        delete_message(&meister, message).await.ok();
    }

    assert_eq!(everywhere.event().await, INBOX_VOICE);
    assert_eq!(everywhere.event().await, WIRING_TEXT);
    assert_eq!(in_project.event().await, WIRING_TEXT);
}

#[tokio::test]
async fn the_rules_of_the_project_field_and_of_changes_hold_for_deletions() {
    for (overlay, subscription) in [
        ("[fields.Message]\nproject = 'nobody'", &*deleted_in(WIRING)),
        ("[fields.Subscription]\nmessageChanged = 'nobody'", DELETED),
    ] {
        let app = TestApp::with_policy(overlay).await;

        let mut feed = Feed::open(&app.caller("meister").await, subscription).await;

        assert_eq!(feed.ending().await, "FORBIDDEN", "{overlay}");
    }
}
