//! Resetting a forgotten password through a mailed link.

use super::actions::*;
use super::mail_server::MailServer;
use crate::support::sample::*;
use crate::support::{Server, TestApp};

const ADDRESS: &str = "meister@example.com";

async fn mailed_token(app: &TestApp, smtp: &MailServer) -> String {
    request_reset(&app.anonymous(), ADDRESS).await.ok();
    smtp.last(&app.db).await.token_after("/reset-password/")
}

#[tokio::test]
async fn a_reset_sets_the_password_ends_every_session_and_starts_a_new_one() {
    let smtp = MailServer::up().await;
    let app = smtp.app().await;
    let (visitor, old_session) = (app.anonymous(), app.caller("meister").await);
    let token = mailed_token(&app, &smtp).await;
    assert!(is_signed_in(&old_session).await, "asking for a reset changes nothing");

    assert_eq!(bad_field(&reset_password(&visitor, &token, "too short").await), "newPassword");
    let session = reset_password(&visitor, &token, NEW_PASSWORD).await.ok();

    assert_eq!(role_of(&visitor.with_token(&session.text("result.token"))).await, "MEISTER");
    assert!(!is_signed_in(&old_session).await);
    assert_eq!(sign_in(&visitor, ADDRESS, PASSWORD).await.code(), "UNAUTHENTICATED");
    assert_eq!(sign_in(&visitor, ADDRESS, NEW_PASSWORD).await.code(), "OK");
}

#[tokio::test]
async fn an_unknown_address_gets_the_same_answer_and_no_mail() {
    let smtp = MailServer::up().await;
    let app = smtp.app().await;

    let unknown = request_reset(&app.anonymous(), "nobody@example.com").await;
    let known = request_reset(&app.anonymous(), " Meister@Example.com").await;

    assert_eq!(unknown.data("result"), true);
    assert_eq!(unknown.body, known.body);
    let recipients: Vec<_> =
        smtp.delivered(&app.db).await.into_iter().flat_map(|mail| mail.recipients).collect();
    assert_eq!(recipients, [ADDRESS]);
}

#[tokio::test]
async fn an_expired_or_used_link_answers_like_an_unknown_one() {
    let smtp = MailServer::up().await;
    let app = smtp.app().await;
    let attempt = async |token: &str| reset_password(&app.anonymous(), token, NEW_PASSWORD).await;
    let unknown = attempt("never issued").await;
    assert_eq!(unknown.code(), "NOT_FOUND");

    let expired = mailed_token(&app, &smtp).await;
    app.db.execute("UPDATE password_resets SET expires_at = '2020-01-01T00:00:00Z'").await.unwrap();
    assert_eq!(attempt(&expired).await.body, unknown.body);

    let used = mailed_token(&app, &smtp).await;
    attempt(&used).await.ok();
    assert_eq!(attempt(&used).await.body, unknown.body);
}

#[tokio::test]
async fn a_link_dies_when_the_password_is_changed() {
    let smtp = MailServer::up().await;
    let app = smtp.app().await;
    let token = mailed_token(&app, &smtp).await;

    let change =
        format!("changePassword(currentPassword: {PASSWORD:?}, newPassword: {NEW_PASSWORD:?})");
    mutate(&app.caller("meister").await, &change).await.ok();

    assert_eq!(
        reset_password(&app.anonymous(), &token, "yet another password").await.code(),
        "NOT_FOUND"
    );
}

#[tokio::test]
async fn whoever_proves_an_address_takes_it_back_from_the_inviter_who_claimed_it() {
    let app = TestApp::sample().await;
    let visitor = app.anonymous();
    app.server.wait_for_log("mail server").await;
    let token = invite(&app.caller("meister").await, "claimed@example.com", "MONTEUR")
        .await
        .text("result.token");
    let claimant = visitor.with_token(&accept(&visitor, &token).await.text("result.token"));

    let smtp = MailServer::up().await;
    let with_mail = Server::serve(&app.db, &smtp.flags()).await;
    request_reset(&with_mail.anonymous(), "claimed@example.com").await.ok();
    let token = smtp.last(&app.db).await.token_after("/reset-password/");
    reset_password(&visitor, &token, "the true owner's password").await.ok();

    assert!(!is_signed_in(&claimant).await);
    assert_eq!(
        sign_in(&visitor, "claimed@example.com", NEW_PASSWORD).await.code(),
        "UNAUTHENTICATED"
    );
}
