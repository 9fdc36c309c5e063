//! Requests are counted per user, or per address when anonymous; a proxy can name that address.

use serde_json::{Value, json};

use super::ways::{TYPENAME, Way, assert_rate_limited};
use crate::support::{Caller, TestApp};

/// One request is earned back every 30 seconds, which no test here takes.
const TWO_A_MINUTE: [&str; 2] = ["--rate-limit", "2"];

async fn use_up(way: Way, caller: &Caller) {
    for _ in 0..2 {
        way.run(caller, TYPENAME).await.ok();
    }
    assert_spent(way, caller).await;
}

async fn assert_spent(way: Way, caller: &Caller) {
    assert_rate_limited(way, &way.run(caller, TYPENAME).await, "rate-limit");
}

fn forwarded_for(app: &TestApp, addresses: &str) -> Caller {
    app.anonymous().with_header("X-Forwarded-For", addresses)
}

async fn behind_proxies(networks: &str) -> TestApp {
    TestApp::with_flags(&[TWO_A_MINUTE, ["--trusted-proxies", networks]].concat()).await
}

#[tokio::test]
async fn each_user_has_an_allowance_of_their_own_on_every_way_in() {
    let app = TestApp::with_flags(&TWO_A_MINUTE).await;

    for (way, user) in Way::ALL.into_iter().zip(["meister", "buero", "monteur", "admin", "owner"]) {
        use_up(way, &app.caller(user).await).await;
    }
}

#[tokio::test]
async fn another_session_or_another_way_in_brings_no_new_allowance() {
    let app = TestApp::with_flags(&TWO_A_MINUTE).await;
    let (first, second) = (app.caller("meister").await, app.caller("meister").await);

    use_up(Way::Post, &first).await;

    for way in Way::ALL {
        assert_spent(way, &second).await;
    }
}

#[tokio::test]
async fn each_operation_of_a_batch_counts() {
    let app = TestApp::with_flags(&TWO_A_MINUTE).await;
    let batch = |size| Value::from(vec![json!({ "query": TYPENAME }); size]);
    let (meister, buero) = (app.caller("meister").await, app.caller("buero").await);

    assert_eq!(meister.post(&batch(2)).await.json()[1]["data"]["__typename"], "Query");
    assert_spent(Way::Post, &meister).await;
    assert_rate_limited(Way::Batch, &buero.post(&batch(3)).await, "rate-limit");
}

#[tokio::test]
async fn an_anonymous_caller_gains_nothing_by_made_up_tokens_or_addresses() {
    let app = TestApp::with_flags(&TWO_A_MINUTE).await;
    let meister = app.caller("meister").await;

    use_up(Way::Post, &app.anonymous()).await;

    assert_spent(Way::Socket, &app.anonymous()).await;
    assert_spent(Way::Post, &app.anonymous().with_token("made-up")).await;
    assert_spent(Way::Post, &forwarded_for(&app, "203.0.113.1")).await;
    meister.run(TYPENAME).await.ok();
    assert_eq!(app.anonymous().get("/healthz").await.status, 200);
}

#[tokio::test]
async fn behind_trusted_proxies_the_client_is_the_last_address_that_is_not_theirs() {
    let app = behind_proxies("127.0.0.0/8,192.0.2.0/24").await;

    use_up(Way::Post, &forwarded_for(&app, "203.0.113.1")).await;

    forwarded_for(&app, "203.0.113.2").run(TYPENAME).await.ok();
    for same_client in ["203.0.113.1, 192.0.2.7", "198.51.100.9, 203.0.113.1", "junk, 203.0.113.1"]
    {
        assert_spent(Way::Post, &forwarded_for(&app, same_client)).await;
    }
}

#[tokio::test]
async fn a_proxy_that_is_not_listed_is_not_believed() {
    let app = behind_proxies("192.0.2.0/24").await;

    use_up(Way::Post, &forwarded_for(&app, "203.0.113.1")).await;

    assert_spent(Way::Post, &forwarded_for(&app, "203.0.113.2, 192.0.2.7")).await;
}
