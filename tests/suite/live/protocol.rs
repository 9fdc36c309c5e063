//! The graphql-transport-ws protocol: its messages and its close codes.

use futures_util::SinkExt;
use serde_json::{Value, json};
use tokio_tungstenite::tungstenite::Message;

use super::feed::{POSTED, error_extensions, wait_for_metric};
use crate::company::actions::*;
use crate::support::sample::*;
use crate::support::{Socket, TestApp};

fn subscribe(id: &str) -> Value {
    json!({ "type": "subscribe", "id": id, "payload": { "query": POSTED } })
}

/// The payload of an operation that answers once and completes.
async fn run(socket: &mut Socket, text: &str) -> Value {
    socket.subscribe("once", text, json!({})).await;
    let answer = socket.next().await;
    assert_eq!(socket.next().await, json!({ "type": "complete", "id": "once" }), "after {answer}");
    answer["payload"].clone()
}

#[tokio::test]
async fn the_keys_of_connection_init_count_in_any_letter_case() {
    let app = TestApp::sample().await;
    let bearer = format!("Bearer {}", app.db.token("monteur@example.com").await);

    for (authorization, company, language) in [
        ("Authorization", "X-Company-Id", "Accept-Language"),
        ("AUTHORIZATION", "x-company-ID", "accept-language"),
    ] {
        let mut socket = Socket::open(&app.server.url).await;
        socket.send(json!({ "type": "connection_init", "payload": { authorization: bearer, company: FIRM_COMPANY, language: "en" } })).await;
        assert_eq!(socket.next().await["type"], "connection_ack");

        let answer = run(&mut socket, "{ viewer { role navigation { label } } }").await;
        let over_http = app
            .anonymous()
            .with_header("Authorization", &bearer)
            .in_company(FIRM_COMPANY)
            .speaking("en");
        assert_eq!(answer["data"]["viewer"]["role"], "WORKER");
        assert_eq!(answer, over_http.run("{ viewer { role navigation { label } } }").await.json());
    }
}

#[tokio::test]
async fn queries_and_mutations_over_a_socket_use_the_rights_of_the_moment() {
    let app = TestApp::sample().await;
    let mut socket = app.caller("buero").await.socket().await;
    let create = r#"mutation { createProject(input: { name: "Neubau" }) { name } }"#;

    assert_eq!(
        run(&mut socket, create).await,
        json!({ "data": { "createProject": { "name": "Neubau" } } })
    );
    change_role(&app.caller("meister").await, BUERO, "MONTEUR").await.ok();

    assert_eq!(run(&mut socket, create).await["errors"][0]["extensions"]["code"], "FORBIDDEN");
    assert_eq!(
        run(&mut socket, "{ projects { totalCount } }").await["data"]["projects"]["totalCount"],
        0
    );
}

#[tokio::test]
async fn variables_fragments_and_the_operation_name_work_in_a_subscription() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let query = "query Other { __typename }
        subscription Wanted($id: ID, $long: Boolean! = false) { ...Root }
        fragment Root on Subscription { messagePosted(projectId: $id) { __typename body kind @include(if: $long) } }";
    let mut socket = meister.socket().await;
    socket.send(json!({ "type": "subscribe", "id": "1", "payload": { "query": query, "operationName": "Wanted", "variables": { "id": WIRING } } })).await;
    socket.sync().await;

    post(&meister, LIGHTING, "elsewhere").await.ok();
    post(&meister, WIRING, "here").await.ok();

    assert_eq!(
        socket.next().await["payload"],
        json!({ "data": { "messagePosted": { "__typename": "Message", "body": "here" } } })
    );
}

#[tokio::test]
async fn complete_stops_one_subscription_and_frees_its_id() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let mut socket = meister.socket().await;
    socket.subscribe("stopped", POSTED, json!({})).await;
    socket.subscribe("kept", POSTED, json!({})).await;

    socket.send(json!({ "type": "complete", "id": "stopped" })).await;
    socket.send(json!({ "type": "complete", "id": "never started" })).await;
    socket.send(json!({ "type": "pong" })).await;
    socket.sync().await;
    for _ in 0..2 {
        post(&meister, WIRING, "x").await.ok();
        assert_eq!(socket.next().await["id"], "kept");
    }

    socket.subscribe("stopped", POSTED, json!({})).await;
    wait_for_metric(&app.server, "fieldgate_subscriptions", 2).await;
    drop(socket);
    wait_for_metric(&app.server, "fieldgate_subscriptions", 0).await;
    wait_for_metric(&app.server, "fieldgate_sockets", 0).await;
}

#[tokio::test]
async fn a_bad_operation_gets_an_error_and_the_socket_stays_open() {
    let app = TestApp::sample().await;
    let mut socket = app.caller("meister").await.socket().await;

    for (text, code) in [
        ("subscription {", "GRAPHQL_PARSE_FAILED"),
        ("subscription { nonsense }", "GRAPHQL_VALIDATION_FAILED"),
        (
            "subscription { messagePosted { id } projectChanged { projectId } }",
            "GRAPHQL_VALIDATION_FAILED",
        ),
        ("subscription { __typename }", "GRAPHQL_VALIDATION_FAILED"),
        ("subscription($id: ID!) { messagePosted(projectId: $id) { id } }", "BAD_USER_INPUT"),
    ] {
        socket.subscribe("bad", text, json!({})).await;
        assert_eq!(error_extensions(&socket.next().await)["code"], code, "{text}");
    }
}

#[tokio::test]
async fn each_breach_of_the_protocol_has_its_close_code() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;

    let mut too_early = Socket::open(&app.server.url).await;
    too_early.send(subscribe("1")).await;
    assert_eq!(too_early.closed().await, Some(4401));

    for (frame, code) in [
        (json!({ "type": "connection_init" }).to_string(), 4429),
        (subscribe("taken").to_string(), 4409),
        (json!({ "type": "start", "id": "1" }).to_string(), 4400),
        (json!({ "type": "subscribe", "payload": { "query": POSTED } }).to_string(), 4400),
        (json!({ "type": "subscribe", "id": "1" }).to_string(), 4400),
        ("not JSON".to_owned(), 4400),
        ("[".repeat(5000), 4400),
    ] {
        let mut socket = meister.socket().await;
        socket.subscribe("taken", POSTED, json!({})).await;
        socket.stream.send(Message::text(&frame)).await.unwrap();
        assert_eq!(socket.closed().await, Some(code), "{frame:.80}");
    }
}

#[tokio::test]
async fn a_close_code_with_a_long_id_in_its_reason_still_arrives() {
    let app = TestApp::sample().await;
    let mut socket = app.caller("meister").await.socket().await;

    // A close frame holds at most 123 bytes of reason.
    socket.send(subscribe(&"ü".repeat(100))).await;
    socket.send(subscribe(&"ü".repeat(100))).await;

    assert_eq!(socket.closed().await, Some(4409));
}
