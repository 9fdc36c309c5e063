//! Logs, metrics and traces: they say what happened, and hold no token, password or field value.

use std::sync::{Arc, Mutex};

use axum::Router;
use axum::body::Bytes;
use axum::routing::post;
use serde_json::{Value, json};

use super::peer::serve_peer;
use super::ways::{Operation, TYPENAME, Way};
use crate::support::{PNG, TestApp, eventually, sample};

const BUDGETS: &str = "{ projects { nodes { budgetCents } } }";

/// Sends secrets down the paths that succeed and those that fail. Returns them.
async fn use_secrets(app: &TestApp) -> Vec<String> {
    let sign_in = |password| {
        format!(
            r#"mutation {{ signIn(email: "meister@example.com", password: "{password}") {{ token }} }}"#
        )
    };
    app.anonymous().run(&sign_in("secret-guess")).await;
    let token = app.anonymous().run(&sign_in(sample::PASSWORD)).await.text("signIn.token");
    let meister = app.anonymous().with_token(&token);

    let search = "query ($text: String) { clients(search: $text) { totalCount } }";
    for way in Way::ALL {
        for operation in [
            Operation::new("{ projects { nodes { internalNotes } } }"),
            Operation::new(search).with("variables", json!({ "text": "secret-variable" })),
            Operation::new(search).with("variables", json!({ "text": ["secret-mistyped"] })),
            Operation::new(r#"{ projects(first: "secret-invalid") { totalCount } }"#),
            Operation::new(r#"{ "secret-unparsable" }"#),
        ] {
            way.send(&meister, &operation).await;
        }
    }
    app.anonymous().with_token("secret-bearer").run(BUDGETS).await;
    let photo = r#"mutation ($file: Upload!) {
        postPhoto(photo: $file, caption: "secret-caption") { attachment { url } }
    }"#;
    let url = meister.upload(photo, json!({}), PNG).await.text("postPhoto.attachment.url");
    assert_eq!(app.anonymous().get(&url).await.status, 200);
    let invite =
        r#"mutation { inviteMember(email: "secret-address@example.com", role: BUERO) { token } }"#;
    let invitation = meister.run(invite).await.text("inviteMember.token");

    let file_token = url.split_once("token=").unwrap().1;
    let stored_note = "Anzahlung";
    ["secret-", sample::PASSWORD, &token, file_token, &invitation, stored_note]
        .map(str::to_owned)
        .into()
}

#[tokio::test]
async fn the_log_and_the_metrics_give_the_version() {
    let (app, version) = (TestApp::sample().await, env!("CARGO_PKG_VERSION"));

    app.server.wait_for_log(&format!("starting fieldgate {version}")).await;
    let series = format!(r#"fieldgate_build_info{{version="{version}""#);
    assert_eq!(app.server.metric(&series).await, 1);
}

#[tokio::test]
async fn no_secret_reaches_the_log_the_metrics_or_the_traces() {
    let received = Arc::new(Mutex::new(Vec::new()));
    let sink = Arc::clone(&received);
    let collect = move |spans: Bytes| {
        sink.lock().unwrap().extend(spans);
        std::future::ready(())
    };
    let collector = serve_peer(|_| Router::new().route("/v1/traces", post(collect))).await;
    let app = TestApp::with_flags(&["--log-level", "trace", "--otlp-endpoint", &collector]).await;

    let secrets = use_secrets(&app).await;
    let metrics = app.anonymous().get("/metrics").await.body;
    // Once the last request is in the log and in a trace, all the others are too.
    let last = app.anonymous().run(TYPENAME).await;
    let last_id = last.header("x-request-id").unwrap();
    app.server.wait_for_log(last_id).await;
    app.server.signal("TERM");
    let traces = eventually("the last request's trace", async || {
        let traces = String::from_utf8_lossy(&received.lock().unwrap()).into_owned();
        traces.contains(last_id).then_some(traces)
    })
    .await;

    for (place, text) in [("log", app.server.log()), ("metrics", metrics), ("traces", traces)] {
        for secret in &secrets {
            let leak = text.lines().find(|line| line.contains(secret));
            assert_eq!(leak, None, "{secret} is in the {place}");
        }
    }
}

#[tokio::test]
async fn an_internal_error_shows_only_a_request_id_that_finds_its_cause_in_the_log() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    app.db.execute("ALTER TABLE clients RENAME TO elsewhere").await.unwrap();

    for way in Way::ALL {
        let response = way.run(&meister, "{ list: clients { nodes { name } } }").await;

        assert_eq!(response.code(), "INTERNAL");
        assert!(!response.body.contains("clients"), "{}", response.body);
        let error = response.error();
        let id = error["extensions"]["requestId"].as_str().unwrap();
        if way != Way::Socket {
            assert_eq!(response.header("x-request-id"), Some(id));
        }
        let logged = app.server.wait_for_log(id).await;
        assert!(logged.contains("clients"), "{logged}");
    }
}

#[tokio::test]
async fn a_json_log_names_the_role_and_permission_of_a_denial_which_the_client_never_sees() {
    let app = TestApp::with_flags(&["--log-format", "json", "--log-level", "debug"]).await;

    let response = app.caller("monteur").await.run(BUDGETS).await;

    let denial = app.server.wait_for_log("project:view_internal").await;
    assert!(denial.to_lowercase().contains("monteur"), "{denial}");
    assert!(denial.contains(response.header("x-request-id").unwrap()), "{denial}");
    assert!(!response.body.contains("view_internal"));
    for line in app.server.log().lines() {
        let entry: Value =
            serde_json::from_str(line).unwrap_or_else(|_| panic!("not JSON: {line}"));
        assert!(entry["level"].is_string(), "{line}");
    }
}

#[tokio::test]
async fn metrics_count_requests_statements_refusals_and_sockets() {
    let app = TestApp::sample().await;
    let (server, monteur) = (&app.server, app.caller("monteur").await);

    monteur.run("{ viewer { role } }").await.ok();
    monteur.run("{ inbox { totalCount } }").await;
    monteur.run("{").await;

    assert_eq!(server.metric("fieldgate_requests_total").await, 3);
    assert_eq!(server.metric("fieldgate_request_duration_seconds_count").await, 3);
    assert!(server.metric("fieldgate_sql_statements_total").await >= 2);
    for code in ["FORBIDDEN", "GRAPHQL_PARSE_FAILED"] {
        assert_eq!(server.metric(&format!(r#"fieldgate_refusals_total{{code="{code}""#)).await, 1);
    }
    assert!(app.anonymous().get("/metrics").await.body.contains("\nfieldgate_mail_queue 0\n"));

    let mut socket = monteur.socket().await;
    socket.subscribe("1", "subscription { viewerChanged { role } }", json!({})).await;
    for gauge in ["fieldgate_sockets", "fieldgate_subscriptions"] {
        assert_eq!(server.metric(gauge).await, 1);
    }
    drop(socket);
    for gauge in ["fieldgate_sockets", "fieldgate_subscriptions"] {
        eventually(gauge, async || (server.metric(gauge).await == 0).then_some(())).await;
    }
}

#[tokio::test]
async fn a_client_cannot_add_series_to_the_metrics() {
    let app = TestApp::sample().await;
    let caller = app.anonymous();
    let series_after = async |name: &str| {
        caller.run(&format!("query {name} {{ {name}: __typename }}")).await.ok();
        caller.run(&format!("{{ {name} }}")).await;
        caller.get(&format!("/{name}")).await;
        caller.get(&format!("/files/{name}")).await;
        caller.get("/metrics").await.body.lines().count()
    };

    assert_eq!(series_after("first").await, series_after("second").await);
}

#[tokio::test]
async fn metrics_can_be_kept_off_the_public_address() {
    let app = TestApp::with_flags(&["--metrics-listen", "127.0.0.1:0"]).await;
    let mut server = app.server;
    let public = server.anonymous();
    server.url = server.logged_url("metrics on").await;

    public.run(TYPENAME).await.ok();

    assert_eq!(public.get("/metrics").await.status, 404);
    assert_eq!(server.metric("fieldgate_requests_total").await, 1);
    assert_eq!(server.anonymous().run(TYPENAME).await.status, 404);
}
