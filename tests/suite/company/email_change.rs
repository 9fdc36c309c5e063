//! Changing one's address through a mailed link.

use serde_json::{Value, json};

use super::actions::*;
use super::mail_server::MailServer;
use crate::support::sample::*;
use crate::support::{Caller, Response, TestApp};

const OLD: &str = "meister@example.com";
const NEW: &str = "chefin@example.com";

async fn request(caller: &Caller, password: &str, email: &str) -> Response {
    mutate(
        caller,
        &format!("requestEmailChange(currentPassword: {password:?}, newEmail: {email:?})"),
    )
    .await
}

async fn confirm(caller: &Caller, token: &str) -> Response {
    mutate(caller, &format!("confirmEmailChange(token: {token:?}) {{ email }}")).await
}

/// With the meister, and the token that was mailed to `NEW` for them.
async fn requested() -> (MailServer, TestApp, Caller, String) {
    let smtp = MailServer::up().await;
    let app = smtp.app().await;
    let meister = app.caller("meister").await;
    request(&meister, PASSWORD, " Chefin@Example.com").await.ok();
    let mail = smtp.last(&app.db).await;
    assert_eq!(mail.recipients, [NEW]);
    (smtp, app, meister, mail.token_after("/confirm-email/"))
}

#[tokio::test]
async fn a_change_tells_the_old_address_and_ends_resets_and_other_sessions() {
    let (smtp, app, meister, token) = requested().await;
    let (visitor, elsewhere) = (app.anonymous(), app.caller("meister").await);
    request_reset(&visitor, OLD).await.ok();
    let reset = smtp.last(&app.db).await.token_after("/reset-password/");
    assert_eq!(sign_in(&visitor, NEW, PASSWORD).await.code(), "UNAUTHENTICATED");

    assert_eq!(confirm(&meister, &token).await.ok().text("result.email"), NEW);

    let warning = smtp.last(&app.db).await;
    assert_eq!(warning.recipients, [OLD]);
    assert!(warning.body.contains(NEW), "{}", warning.body);
    assert!(is_signed_in(&meister).await && !is_signed_in(&elsewhere).await);
    assert_eq!(reset_password(&visitor, &reset, NEW_PASSWORD).await.code(), "NOT_FOUND");
    assert_eq!(sign_in(&visitor, OLD, PASSWORD).await.code(), "UNAUTHENTICATED");
    assert_eq!(sign_in(&visitor, NEW, PASSWORD).await.code(), "OK");
    let staff = app.caller("platform-admin").await;
    let found = staff.run(r#"{ users(search: "chefin@") { nodes { id } } }"#).await;
    assert_eq!(found.data("users.nodes.*.id"), json!([MEISTER]));
    assert_eq!(confirm(&meister, &token).await.code(), "NOT_FOUND");
}

#[tokio::test]
async fn it_needs_the_password_a_good_address_and_a_mail_server() {
    let app = TestApp::with_flags(&["--sign-in-attempts", "2"]).await;
    let meister = app.caller("meister").await;

    assert_eq!(request(&meister, PASSWORD, NEW).await.code(), "CONFLICT");
    assert_eq!(bad_field(&request(&meister, PASSWORD, "no address").await), "newEmail");
    assert_eq!(bad_field(&request(&app.caller("buero").await, "", NEW).await), "currentPassword");
    for _ in 0..2 {
        assert_eq!(bad_field(&request(&meister, "a wrong guess", NEW).await), "currentPassword");
    }
    assert_eq!(request(&meister, PASSWORD, NEW).await.code(), "RATE_LIMITED");
}

#[tokio::test]
async fn a_taken_address_answers_like_a_free_one_and_replaces_the_earlier_request_too() {
    let (smtp, app, meister, _) = requested().await;
    for taken in ["buero@example.com", "bue\u{ff52}o@example.com"] {
        let free = request(&meister, PASSWORD, NEW).await;
        let token = smtp.last(&app.db).await.token_after("/confirm-email/");

        assert_eq!(request(&meister, PASSWORD, taken).await.body, free.body);

        assert_eq!(confirm(&meister, &token).await.code(), "NOT_FOUND");
    }
    assert!(smtp.delivered(&app.db).await.iter().all(|mail| mail.recipients == [NEW]));
}

#[tokio::test]
async fn the_link_serves_only_whoever_asked_and_sets_no_password() {
    let (smtp, app, meister, token) = requested().await;
    request_reset(&app.anonymous(), OLD).await.ok();
    let reset = smtp.last(&app.db).await.token_after("/reset-password/");

    assert_eq!(confirm(&app.anonymous(), &token).await.code(), "UNAUTHENTICATED");
    assert_eq!(confirm(&app.caller("buero").await, &token).await.code(), "NOT_FOUND");
    assert_eq!(reset_password(&app.anonymous(), &token, NEW_PASSWORD).await.code(), "NOT_FOUND");
    assert_eq!(confirm(&meister, &reset).await.code(), "NOT_FOUND");
    confirm(&meister, &token).await.ok();
}

#[tokio::test]
async fn the_link_dies_with_time_with_the_password_and_with_the_other_sessions() {
    let (smtp, app, meister, expired) = requested().await;
    app.db.execute("UPDATE password_resets SET expires_at = '2020-01-01T00:00:00Z'").await.unwrap();
    assert_eq!(confirm(&meister, &expired).await.code(), "NOT_FOUND");

    let change =
        format!("changePassword(currentPassword: {PASSWORD:?}, newPassword: {NEW_PASSWORD:?})");
    for ending in ["endOtherSessions", &change] {
        request(&meister, PASSWORD, NEW).await.ok();
        let token = smtp.last(&app.db).await.token_after("/confirm-email/");
        mutate(&meister, ending).await.ok();
        assert_eq!(confirm(&meister, &token).await.code(), "NOT_FOUND");
    }
}

#[tokio::test]
async fn of_two_who_confirm_one_address_at_once_only_one_gets_it() {
    let (smtp, app, meister, first) = requested().await;
    app.db.import(&[json!({ "type": "user", "id": MISSING, "email": "rival@example.com", "name": "Rival", "password": PASSWORD })]).await;
    let rival = app.caller("rival").await;
    request(&rival, PASSWORD, NEW).await.ok();
    let second = smtp.last(&app.db).await.token_after("/confirm-email/");

    let answers = tokio::join!(confirm(&meister, &first), confirm(&rival, &second));

    let mut codes = [answers.0.code(), answers.1.code()];
    codes.sort();
    assert_eq!(codes, ["CONFLICT", "OK"]);
}

#[tokio::test]
async fn the_new_address_counts_as_proven() {
    let (_smtp, app, meister, token) = requested().await;
    app.db.execute("UPDATE users SET email_proven = FALSE").await.unwrap();

    confirm(&meister, &token).await.ok();

    assert_eq!(app.db.texts("SELECT email FROM users WHERE email_proven").await, [NEW]);
}

#[tokio::test]
async fn deleting_the_user_withdraws_the_mail_that_names_their_new_address() {
    let (smtp, app, meister, token) = requested().await;
    smtp.set_mute(true);
    confirm(&meister, &token).await.ok();
    assert_eq!(app.db.count("SELECT count(*) FROM jobs").await, 1);

    delete_user(&app.caller("platform-admin").await, MEISTER).await.ok();

    assert_eq!(app.db.count("SELECT count(*) FROM jobs").await, 0);
}

#[tokio::test]
async fn a_policy_that_closed_ones_own_user_has_closed_this_too() {
    for overlay in
        ["[fields.Mutation]\nupdateOwnUser = 'nobody'", "[fields.User]\nemail = 'nobody'"]
    {
        let app = TestApp::with_policy(overlay).await;
        let meister = app.caller("meister").await;

        for answer in [request(&meister, PASSWORD, NEW).await, confirm(&meister, "a token").await] {
            assert_eq!((&*answer.code(), answer.data("result")), ("FORBIDDEN", Value::Null));
        }
    }
}
