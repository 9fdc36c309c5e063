//! Signing in and out, and what makes a token good.

use chrono::{DateTime, TimeDelta, Utc};
use serde_json::Value;

use crate::support::sample::*;
use crate::support::{Caller, Response, TestApp};

pub async fn sign_in(app: &TestApp, email: &str, password: &str) -> Response {
    let mutation = "mutation { signIn(email: ?, password: ?) { token expiresAt viewer { role user { email } } } }";
    app.anonymous().run_with(mutation, &[email, password]).await
}

pub async fn is_signed_in(caller: &Caller) -> bool {
    match caller.run("{ viewer { role } }").await.code().as_str() {
        "OK" => true,
        "UNAUTHENTICATED" => false,
        other => panic!("viewer failed with {other}"),
    }
}

#[tokio::test]
async fn signing_in_gives_a_session_for_thirty_days_however_the_address_is_written() {
    let app = TestApp::sample().await;

    let session = sign_in(&app, "  Meister@EXAMPLE.com ", PASSWORD).await.ok();

    assert_eq!(session.data("signIn.viewer.role"), "MEISTER");
    assert_eq!(session.data("signIn.viewer.user.email"), "meister@example.com");
    let expires_at: DateTime<Utc> = session.text("signIn.expiresAt").parse().unwrap();
    assert!(
        (expires_at - Utc::now() - TimeDelta::days(30)).abs() < TimeDelta::hours(1),
        "{expires_at}"
    );
    assert!(is_signed_in(&app.anonymous().with_token(&session.text("signIn.token"))).await);
}

#[tokio::test]
async fn a_failed_sign_in_does_not_tell_whether_the_address_is_known() {
    let app = TestApp::sample().await;

    let wrong_password = sign_in(&app, "meister@example.com", "sample passworD").await;
    let unknown_address = sign_in(&app, "unknown@example.com", "sample passworD").await;
    let without_password = sign_in(&app, "monteur@example.com", "sample passworD").await;

    assert_eq!(wrong_password.code(), "UNAUTHENTICATED");
    assert_eq!(wrong_password.data("signIn"), Value::Null);
    assert_eq!(unknown_address.body, wrong_password.body);
    assert_eq!(without_password.body, wrong_password.body);
    for (email, password) in
        [("monteur@example.com", ""), ("no address", PASSWORD), ("a\0b@example.com", PASSWORD)]
    {
        assert_eq!(sign_in(&app, email, password).await.code(), "UNAUTHENTICATED", "{email:?}");
    }
    assert_eq!(app.db.count("SELECT count(*) FROM sessions").await, 0);
}

#[tokio::test]
async fn signing_in_does_not_change_who_runs_the_rest_of_the_request() {
    let app = TestApp::sample().await;
    let mutation = r#"mutation {
        signIn(email: "meister@example.com", password: ?) { viewer { role } }
        deleteProject(id: ?)
    }"#;

    for (caller, code) in
        [(app.anonymous(), "UNAUTHENTICATED"), (app.caller("monteur").await, "FORBIDDEN")]
    {
        let answer = caller.run_with(mutation, &[PASSWORD, WIRING]).await;
        assert_eq!(answer.data("signIn.viewer.role"), "MEISTER");
        assert_eq!(answer.code(), code);
    }
}

#[tokio::test]
async fn signing_out_ends_that_session_at_once_and_no_other() {
    let app = TestApp::sample().await;
    let (laptop, phone) = (app.caller("meister").await, app.caller("meister").await);

    let answer = laptop.run_with("mutation { signOut deleteProject(id: ?) }", &[WIRING]).await;

    assert_eq!(answer.data("signOut"), true);
    assert_eq!(answer.code(), "UNAUTHENTICATED");
    assert!(!is_signed_in(&laptop).await);
    assert!(is_signed_in(&phone).await);
}

#[tokio::test]
async fn an_unknown_malformed_or_expired_token_makes_the_caller_anonymous() {
    let app = TestApp::sample().await;
    let token = app.db.token("meister@example.com").await;
    let query = "{ viewer { role } }";
    let anonymous = app.anonymous().run(query).await;
    assert_eq!(anonymous.code(), "UNAUTHENTICATED");

    for header in [
        "Bearer unknown",
        "Bearer",
        "",
        &token,
        &format!("Basic {token}"),
        &format!("Bearer {token}x"),
    ] {
        let answer = app.anonymous().with_header("Authorization", header).run(query).await;
        assert_eq!(answer.body, anonymous.body, "{header}");
    }

    let meister = app.anonymous().with_token(&token);
    assert!(is_signed_in(&meister).await);
    app.db.execute("UPDATE sessions SET expires_at = '2020-01-01T00:00:00Z'").await.unwrap();
    assert_eq!(meister.run(query).await.body, anonymous.body);
}
