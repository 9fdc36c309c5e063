//! PostgreSQL goes away and comes back.

use serde_json::Value;

use super::feed::{Feed, POSTED};
use super::relay::Relay;
use super::services::Cluster;
use crate::company::actions::*;
use crate::support::sample::*;
use crate::support::{Caller, Database, PNG, TestApp, eventually};

/// Requests work, and so does a new subscription, as a client that reconnects would find.
async fn assert_recovers(caller: &Caller) {
    eventually("the server to be ready again", async || {
        (caller.get("/readyz").await.status == 200).then_some(())
    })
    .await;
    let mut feed = Feed::open(caller, POSTED).await;
    post(caller, WIRING, "back again").await.ok();
    assert_eq!(feed.body().await, "back again");
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_server_says_so_while_postgresql_is_away_and_recovers_by_itself() {
    let mut cluster = Cluster::create().await;
    let app = cluster.app().await;
    let meister = app.caller("meister").await;
    let photo = post_photo(&meister, WIRING, PNG).await.text("posted.attachment.url");

    for signal in ["INT", "QUIT"] {
        let mut feed = Feed::open(&meister, POSTED).await;
        assert_eq!(role_of(&meister).await, "MEISTER");

        cluster.stop(signal);

        // Had any of these hung, it would have run into the request timeout, which has another code.
        for refused in [
            meister.run("{ viewer { role } }").await,
            post(&meister, WIRING, "lost").await,
            sign_in(&app.anonymous(), "meister@example.com", PASSWORD).await,
        ] {
            assert_eq!((refused.status.as_u16(), refused.code().as_str()), (503, "UNAVAILABLE"));
            assert!(!refused.body.contains("MEISTER"), "{}", refused.body);
        }
        assert_eq!(app.anonymous().get(&photo).await.status, 503);
        assert_eq!(meister.get("/readyz").await.status, 503);
        assert_eq!(meister.get("/healthz").await.status, 200);
        assert_eq!(feed.socket.closed().await, Some(1013));

        cluster.start().await;
        assert_recovers(&meister).await;
    }

    let bodies = meister
        .run(&format!("{{ project(id: {WIRING:?}) {{ messages {{ nodes {{ body }} }} }} }}"))
        .await;
    assert!(
        !bodies
            .data("project.messages.nodes.*.body")
            .as_array()
            .unwrap()
            .contains(&Value::from("lost"))
    );
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn subscribers_who_may_have_missed_events_are_disconnected() {
    let db = Database::postgres().await;
    db.import_sample().await;
    let app = TestApp::serve(db, &[]).await;
    let meister = app.caller("meister").await;
    let mut feed = Feed::open(&meister, POSTED).await;

    // The database stays up, so a listener could reconnect at once and hide the gap.
    app.db
        .execute(
            "SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity
         WHERE datname = current_database() AND pid <> pg_backend_pid()",
        )
        .await
        .unwrap();

    assert_eq!(feed.socket.closed().await, Some(1013));
    assert_recovers(&meister).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_database_that_goes_silent_counts_as_away() {
    let db = Database::postgres().await;
    db.import_sample().await;
    let relay = Relay::to(&db.url).await;
    let app = TestApp::serve(db, &["--database-url", &relay.url]).await;
    let meister = app.caller("meister").await;
    let mut feed = Feed::open(&meister, POSTED).await;

    relay.set_silent(true);

    // Left hanging, they would run into the request timeout, which has another code.
    for refused in [
        meister.run("{ viewer { role } }").await,
        post(&meister, WIRING, "lost").await,
        sign_in(&app.anonymous(), "meister@example.com", PASSWORD).await,
    ] {
        assert_eq!((refused.status.as_u16(), refused.code().as_str()), (503, "UNAVAILABLE"));
    }
    assert_eq!(meister.get("/readyz").await.status, 503);
    assert_eq!(feed.socket.closed().await, Some(1013));

    relay.set_silent(false);
    assert_recovers(&meister).await;
}
