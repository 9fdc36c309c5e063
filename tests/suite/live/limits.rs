//! What sockets and subscriptions may cost.

use futures_util::StreamExt;
use serde_json::json;

use super::feed::{Feed, POSTED, error_extensions, wait_for_metric};
use super::services::Cluster;
use crate::company::actions::*;
use crate::support::sample::*;
use crate::support::{Socket, TestApp, eventually};

async fn assert_past_limit(socket: &mut Socket, limit: &str) {
    socket.subscribe("one too many", POSTED, json!({})).await;
    let refusal = socket.next().await;
    assert_eq!(error_extensions(&refusal)["code"], "LIMIT_EXCEEDED");
    assert_eq!(error_extensions(&refusal)["limit"], limit);
}

#[tokio::test]
async fn a_socket_that_never_finishes_connection_init_is_closed() {
    let app = TestApp::with_flags(&["--socket-init-seconds", "1"]).await;
    let mut initialized = app.anonymous().socket().await;

    let mut silent = Socket::open(&app.server.url).await;

    assert_eq!(silent.closed().await, Some(4408));
    initialized.sync().await;
}

#[tokio::test]
async fn a_dead_socket_is_dropped_and_one_that_answers_pings_is_kept() {
    let app = TestApp::with_flags(&["--socket-ping-seconds", "1"]).await;
    let meister = app.caller("meister").await;
    let mut alive = Feed::open(&meister, POSTED).await;
    // A client answers pings only while it is being read.
    let _dead = Feed::open(&meister, POSTED).await;

    let answering = async { while alive.socket.stream.next().await.is_some() {} };
    tokio::select! {
        () = answering => panic!("the socket that answered was dropped"),
        () = wait_for_metric(&app.server, "fieldgate_subscriptions", 1) => {}
    }

    post(&meister, WIRING, "still here").await.ok();
    assert_eq!(alive.body().await, "still here");
}

#[tokio::test]
async fn subscriptions_are_limited_per_socket_and_per_user_and_an_ended_one_makes_room() {
    let app = TestApp::with_flags(&[
        "--max-subscriptions-per-socket",
        "2",
        "--max-subscriptions-per-user",
        "3",
    ])
    .await;
    let monteur = app.caller("monteur").await;
    let mut first = monteur.socket().await;
    first.subscribe("1", POSTED, json!({})).await;
    first.subscribe("2", POSTED, json!({})).await;
    assert_past_limit(&mut first, "max-subscriptions-per-socket").await;

    // Another session, in another company, is still the same user.
    let mut second = app.caller("monteur").await.in_company(FIRM_COMPANY).socket().await;
    second.subscribe("3", POSTED, json!({})).await;
    assert_past_limit(&mut second, "max-subscriptions-per-user").await;
    let _someone_else = Feed::open(&app.caller("meister").await, POSTED).await;
    wait_for_metric(&app.server, "fieldgate_subscriptions", 4).await;

    drop(first);
    wait_for_metric(&app.server, "fieldgate_subscriptions", 2).await;
    let mut again = Feed::open(&monteur, POSTED).await;
    post(&monteur, WIRING, "room again").await.ok();
    assert_eq!(again.body().await, "room again");
}

#[tokio::test]
async fn the_limits_of_a_request_hold_on_a_socket() {
    let app = TestApp::with_flags(&["--max-depth", "4", "--max-rows", "100"]).await;
    let mut socket = app.caller("meister").await.socket().await;

    for (selection, limit) in [
        ("{ project { client { responsible { id } } } }", "max-depth"),
        ("{ project { messages(first: 200) { totalCount } } }", "max-rows"),
    ] {
        socket
            .subscribe("1", &format!("subscription {{ messagePosted {selection} }}"), json!({}))
            .await;
        assert_eq!(error_extensions(&socket.next().await)["limit"], limit);
    }
}

#[tokio::test]
async fn operations_on_a_socket_count_against_the_rate_limit() {
    let app = TestApp::with_flags(&["--rate-limit", "2"]).await;
    let meister = app.caller("meister").await;
    let mut socket = meister.socket().await;

    for id in ["1", "2", "3"] {
        socket.subscribe(id, POSTED, json!({})).await;
    }

    let refusal = socket.next().await;
    assert_eq!([&refusal["id"], &error_extensions(&refusal)["code"]], ["3", "RATE_LIMITED"]);
}

#[tokio::test]
async fn a_slow_reader_is_disconnected_and_holds_up_nobody() {
    let app = TestApp::with_flags(&["--subscription-backlog", "4"]).await;
    let meister = app.caller("meister").await;
    // A megabyte for each event soon fills the buffers of a connection that nobody reads.
    let copies: String = (0..50).map(|copy| format!("copy{copy}: body ")).collect();
    let mut slow =
        Feed::open(&meister, &format!("subscription {{ event: messagePosted {{ {copies} }} }}"))
            .await;
    let mut quick = Feed::open(&meister, "subscription { event: messagePosted { id } }").await;

    eventually("the slow reader to be dropped", async || {
        let posted = post(&meister, WIRING, &"x".repeat(20_000)).await.data("result");
        assert_eq!(quick.event().await, posted);
        (app.server.metric("fieldgate_subscriptions").await == 1).then_some(())
    })
    .await;

    assert_eq!(slow.socket.closed().await, Some(1013));
}

#[tokio::test]
async fn idle_subscriptions_hold_no_database_connection() {
    let app = TestApp::with_flags(&["--database-connections", "1"]).await;
    let meister = app.caller("meister").await;
    let mut feeds = Vec::new();
    for _ in 0..30 {
        feeds.push(Feed::open(&meister, POSTED).await);
    }

    post(&meister, WIRING, "for all").await.ok();

    for feed in &mut feeds {
        assert_eq!(feed.body().await, "for all");
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn an_event_wakes_only_its_own_company_and_reads_rights_in_batches() {
    let cluster = Cluster::create().await;
    let app = cluster.app().await;
    let (meister, admin) = (app.caller("meister").await, app.caller("admin").await);
    let mut elsewhere = Feed::open(&admin, POSTED).await;
    let subscribers = [app.caller("buero").await, app.caller("monteur").await];
    let mut feeds = Vec::new();
    for caller in subscribers.iter().cycle().take(60) {
        feeds.push(Feed::open(caller, POSTED).await);
    }
    let mut statements_for_an_event = async || {
        let start = cluster.log().len();
        post(&meister, WIRING, "this company").await.ok();
        for feed in &mut feeds {
            assert_eq!(feed.body().await, "this company");
        }
        cluster.log().split_off(start)
    };
    // The first lets whatever subscribing has set off come to an end.
    statements_for_an_event().await;

    let statements = statements_for_an_event().await;
    assert!(statements.contains(TRADES_COMPANY));
    // A batch holds those who are awake by then, so the exact number is the scheduler's.
    let readings_of_rights = statements.lines().filter(|line| line.contains("memberships")).count();
    assert!((1..=15).contains(&readings_of_rights), "{readings_of_rights} for 60 subscribers");

    let start = cluster.log().len();
    post(&admin, HARBOUR_LINE, "another company").await.ok();
    elsewhere.event().await;
    assert!(!cluster.log()[start..].contains(TRADES_COMPANY));
}
