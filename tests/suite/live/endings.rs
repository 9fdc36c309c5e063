//! A subscription needs a session and a company, and ends with the matching error when it loses one.

use serde_json::json;

use super::feed::{Feed, POSTED, PROJECTS, VIEWER_CHANGES, wait_for_metric};
use crate::company::actions::*;
use crate::support::sample::*;
use crate::support::{Caller, Response, TestApp};

/// `loss` alone must end all that the caller has open: no later event is needed to notice it.
async fn assert_loses_company(caller: &Caller, loss: impl Future<Output = Response>) {
    let mut messages = Feed::open(caller, POSTED).await;
    let mut viewer = Feed::open(caller, VIEWER_CHANGES).await;

    loss.await.ok();

    assert_eq!(messages.ending().await, "NO_ACTIVE_COMPANY");
    assert_eq!(viewer.event().await, json!({ "role": null, "company": null }));
    assert_eq!(viewer.ending().await, "NO_ACTIVE_COMPANY");
}

async fn assert_loses_session(caller: &Caller, loss: impl Future<Output = Response>) {
    let mut feeds = [Feed::open(caller, POSTED).await, Feed::open(caller, VIEWER_CHANGES).await];

    loss.await.ok();

    for feed in &mut feeds {
        assert_eq!(feed.ending().await, "UNAUTHENTICATED");
    }
}

#[tokio::test]
async fn subscribing_needs_a_session_and_a_company() {
    let app = TestApp::sample().await;
    let foreign = app.caller("meister").await.in_company(FIRM_COMPANY);

    for subscription in [POSTED, PROJECTS, "subscription { event: messageChanged { id } }"] {
        assert_eq!(
            Feed::open(&app.anonymous(), subscription).await.ending().await,
            "UNAUTHENTICATED"
        );
        assert_eq!(Feed::open(&foreign, subscription).await.ending().await, "NO_ACTIVE_COMPANY");
    }
    assert_eq!(
        Feed::open(&foreign.with_token("unknown"), VIEWER_CHANGES).await.ending().await,
        "UNAUTHENTICATED"
    );
}

#[tokio::test]
async fn every_way_of_losing_the_company_ends_its_subscriptions() {
    let app = TestApp::sample().await;
    let (meister, leaver) = (app.caller("meister").await, app.caller("new-monteur").await);
    let visiting_staff = app.caller("platform-admin").await.in_company(TRADES_COMPANY);
    let root = app.caller("platform-owner").await;

    assert_loses_company(&app.caller("monteur").await, deactivate(&meister, MONTEUR)).await;
    assert_loses_company(&app.caller("buero").await, remove(&meister, BUERO)).await;
    assert_loses_company(&leaver, mutate(&leaver, "leaveCompany")).await;
    assert_loses_company(&visiting_staff, set_platform_role(&root, PLATFORM_ADMIN, "null")).await;

    wait_for_metric(&app.server, "fieldgate_subscriptions", 0).await;
}

#[tokio::test]
async fn every_way_of_losing_the_session_ends_its_subscriptions_and_no_others() {
    let app = TestApp::sample().await;
    let (meister, staff) = (app.caller("meister").await, app.caller("platform-admin").await);
    let mut survivor = Feed::open(&meister, POSTED).await;
    let change_password =
        format!("changePassword(currentPassword: {PASSWORD:?}, newPassword: {NEW_PASSWORD:?})");

    let second_device = app.caller("meister").await;
    assert_loses_session(&second_device, mutate(&second_device, "signOut")).await;
    assert_loses_session(&app.caller("meister").await, mutate(&meister, &change_password)).await;
    assert_loses_session(&app.caller("monteur").await, delete_user(&staff, MONTEUR)).await;

    post(&meister, WIRING, "still here").await.ok();
    assert_eq!(survivor.body().await, "still here");
}

#[tokio::test]
async fn a_session_that_ends_unannounced_gets_no_further_event() {
    let app = TestApp::sample().await;
    let mut expired = Feed::open(&app.caller("monteur").await, POSTED).await;
    app.db.execute("UPDATE sessions SET expires_at = '2020-01-01T00:00:00Z'").await.unwrap();
    let mut ended_by_command = Feed::open(&app.caller("buero").await, POSTED).await;
    app.db
        .command(&["user", "password", "buero@example.com", "--password", NEW_PASSWORD])
        .run()
        .await
        .success();

    post(&app.caller("meister").await, WIRING, "too late").await.ok();

    assert_eq!(expired.ending().await, "UNAUTHENTICATED");
    assert_eq!(ended_by_command.ending().await, "UNAUTHENTICATED");
}

#[tokio::test]
async fn losing_one_company_leaves_a_subscription_in_another_alone() {
    let app = TestApp::sample().await;
    let in_firm = app.caller("monteur").await.in_company(FIRM_COMPANY);
    let mut feed = Feed::open(&in_firm, POSTED).await;

    remove(&app.caller("meister").await, MONTEUR).await.ok();
    post(&in_firm, GROCERY_TAX, "toujours là").await.ok();

    assert_eq!(feed.body().await, "toujours là");
}
