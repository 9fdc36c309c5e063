//! The queue behind mail: what is withdrawn, what waits, and who goes first.

use super::actions::*;
use super::mail_server::MailServer;
use super::media::wait_for_file_count;
use crate::support::sample::*;
use crate::support::{Caller, Database, TestApp, eventually};

const NEWCOMER: &str = "newcomer@example.com";

async fn resend_at_once(caller: &Caller, id: &str, times: usize) {
    let resend = |number| format!("r{number}: resendInvitation(id: {id:?}) {{ token }} ");
    caller.run(&format!("mutation {{ {} }}", String::from_iter((0..times).map(resend)))).await.ok();
}

#[tokio::test]
async fn a_mail_is_withdrawn_with_the_token_that_it_carries() {
    let smtp = MailServer::down();
    let app = smtp.app().await;
    let meister = app.caller("meister").await;
    let kept = invite(&meister, NEWCOMER, "MONTEUR").await.text("result.invitation.id");
    let deleted = invite(&meister, "no@example.com", "MONTEUR").await.text("result.invitation.id");
    request_reset(&meister, "meister@example.com").await.ok();

    resend_at_once(&meister, &kept, 20).await;
    delete_invitation(&meister, &deleted).await.ok();
    let change =
        format!("changePassword(currentPassword: {PASSWORD:?}, newPassword: {NEW_PASSWORD:?})");
    mutate(&meister, &change).await.ok();

    // Tries that failed have used up nothing of the recipient's allowance.
    smtp.start().await;
    let mails = smtp.delivered(&app.db).await;
    assert_eq!(mails.len(), 1, "{mails:?}");
    accept(&app.anonymous(), &mails[0].token_after("/invite/")).await.ok();
}

#[tokio::test]
async fn one_company_cannot_flood_an_address_nor_keep_other_mail_from_it() {
    let smtp = MailServer::up().await;
    let app = smtp.app().await;
    let (meister, victim) = (app.caller("meister").await, "viewer@example.com");
    let id = invite(&meister, victim, "MONTEUR").await.text("result.invitation.id");
    for _ in 1..5 {
        smtp.delivered(&app.db).await;
        resend(&meister, &id).await.ok();
    }
    assert_eq!(smtp.delivered(&app.db).await.len(), 5);

    resend_at_once(&meister, &id, 200).await;
    invite(&app.caller("owner").await, victim, "WORKER").await.ok();
    request_reset(&app.anonymous(), victim).await.ok();

    wait_for_jobs(&app.db, "TRUE", 1).await;
    wait_for_jobs(&app.db, "attempts = 0 AND due_at > created_at", 1).await;
    assert_eq!(smtp.accepted().len(), 7);
    assert!(!app.db.texts("SELECT name FROM paces").await.concat().contains("viewer"));

    app.db.execute("DELETE FROM paces; UPDATE jobs SET due_at = created_at").await.unwrap();
    let token = smtp.last(&app.db).await.token_after("/invite/");
    accept(&app.caller("viewer").await, &token).await.ok();
}

#[tokio::test]
async fn a_company_over_its_rate_waits_and_no_other_does() {
    let smtp = MailServer::up().await;
    let app = TestApp::with_flags(&[smtp.flags(), vec!["--company-mail-rate", "1"]].concat()).await;
    let meister = app.caller("meister").await;

    for number in 0..4 {
        invite(&meister, &format!("new-{number}@example.com"), "MONTEUR").await.ok();
    }
    invite(&app.caller("owner").await, NEWCOMER, "WORKER").await.ok();
    request_reset(&app.anonymous(), "meister@example.com").await.ok();

    wait_for_jobs(&app.db, "TRUE", 3).await;
    let mut reached = Vec::from_iter(smtp.accepted().into_iter().flat_map(|it| it.recipients));
    reached.sort();
    assert_eq!(reached, ["meister@example.com", "new-0@example.com", NEWCOMER]);

    let TestApp { mut server, db } = app;
    server.signal("TERM");
    server.wait_for_exit().await;
    let app = TestApp::serve(db, &[smtp.flags(), vec!["--company-mail-rate", "0"]].concat()).await;
    assert_eq!(smtp.delivered(&app.db).await.len(), 6);
}

#[tokio::test]
async fn recipients_that_hang_hold_up_no_other() {
    let smtp = MailServer::up().await;
    let app = smtp.app().await;
    let (meister, owner) = (app.caller("meister").await, app.caller("owner").await);
    for number in 0..10 {
        invite(&meister, &format!("hangs-{number}@example.com"), "MONTEUR").await.ok();
    }
    let id = invite(&owner, "hangs@example.com", "WORKER").await.text("result.invitation.id");
    eventually("three deliveries to begin", async || (smtp.connections() >= 3).then_some(())).await;
    resend(&owner, &id).await.ok();

    invite(&owner, NEWCOMER, "WORKER").await.ok();

    let mail = eventually("a mail to arrive", async || smtp.accepted().pop()).await;
    assert_eq!(mail.recipients, [NEWCOMER]);
    assert!(!app.server.log().contains("took too long"), "it waited for a try to end");
}

#[tokio::test]
async fn resets_go_first_and_then_the_companies_that_have_waited_longest_for_a_turn() {
    let smtp = MailServer::down();
    let app = smtp.app().await;
    let staff = app.caller("platform-owner").await;
    for number in 0..6 {
        create_company(&staff, "Neu", "TRADES", &format!("new-{number}@example.com")).await.ok();
    }
    request_reset(&app.anonymous(), "meister@example.com").await.ok();
    let TestApp { server, db } = app;
    drop(server);
    // The oldest mail's company has had a turn, and so has the user whose reset came last.
    let soon = chrono::Utc::now().timestamp_micros() + 50_000_000;
    let queued_anew = format!(
        "UPDATE jobs SET attempts = 0, due_at = created_at; DELETE FROM paces;
         INSERT INTO paces SELECT 'mail ' || lane, {soon} FROM jobs
         WHERE urgent OR target = 'new-0@example.com'"
    );
    db.execute(&queued_anew).await.unwrap();
    smtp.set_mute(true);
    smtp.start().await;

    let app = TestApp::serve(db, &smtp.flags()).await;

    eventually("six deliveries to begin", async || (smtp.connections() >= 6).then_some(())).await;
    let waiting = app.db.texts("SELECT target FROM jobs WHERE attempts = 0").await;
    assert_eq!(waiting, ["new-0@example.com"]);
}

#[tokio::test]
async fn mail_that_has_expired_is_not_sent_and_is_cleaned_up() {
    let smtp = MailServer::down();
    let app = smtp.app().await;
    invite(&app.caller("meister").await, NEWCOMER, "MONTEUR").await.ok();
    let TestApp { server, db } = app;
    drop(server);
    let aged = "UPDATE jobs SET due_at = created_at, expires_at = created_at; \
                INSERT INTO paces VALUES ('rested', 1)";
    db.execute(aged).await.unwrap();
    smtp.start().await;

    let app = TestApp::serve(db, &smtp.flags()).await;

    assert!(smtp.delivered(&app.db).await.is_empty());
    let rested = "SELECT count(*) FROM paces WHERE name = 'rested'";
    eventually("the pace to go", async || (app.db.count(rested).await == 0).then_some(())).await;
}

#[tokio::test]
async fn a_sent_token_is_in_none_of_sqlites_files() {
    let (db, smtp) = (Database::sqlite(), MailServer::up().await);
    db.import_sample().await;
    let app = TestApp::serve(db, &smtp.flags()).await;

    invite(&app.caller("meister").await, NEWCOMER, "MONTEUR").await.ok();

    let mail = eventually("a mail to arrive", async || smtp.accepted().pop()).await;
    let (token, file) = (mail.token_after("/invite/"), app.db.url.replace("sqlite://", ""));
    let holds_token = |suffix| {
        String::from_utf8_lossy(&std::fs::read(format!("{file}{suffix}")).unwrap()).contains(&token)
    };
    eventually("the token to go", async || {
        (!["-wal", ""].into_iter().any(holds_token)).then_some(())
    })
    .await;
}

#[tokio::test]
async fn what_the_first_release_had_queued_is_carried_over() {
    let (db, smtp) = (Database::new().await, MailServer::down());
    db.migrate_up_to(3).await;
    let [company, user, first, second, third] =
        [TRADES_COMPANY, MEISTER, WIRING, LIGHTING, BAKERY].map(|id| db.id_literal(id));
    let (past, future) = ("'2020-01-01T00:00:00+00:00'", "'2999-01-01T00:00:00.000001+00:00'");
    let (stamps, key) = (format!("{past}, {past}"), format!("{TRADES_COMPANY}/{WIRING}"));
    db.execute(&format!(
        "INSERT INTO companies (id, name, name_key, profile, created_at, updated_at)
         VALUES ({company}, 'A', 'a', 'trades', {stamps});
         INSERT INTO users (id, email, email_key, name, name_key, created_at, updated_at)
         VALUES ({user}, 'user@example.com', 'user@example.com', 'U', 'u', {stamps});
         INSERT INTO invitations (id, company_id, email, role, token_hash, expires_at, created_at, updated_at)
         VALUES ({first}, {company}, 'invited@example.com', 'monteur', 'a', {future}, {stamps});
         INSERT INTO password_resets VALUES ({second}, 'b', {user}, {future}, {stamps});
         INSERT INTO outgoing_mail VALUES
           ({first}, 'invited@example.com', 'Hi', '\"Grüße\" \\ {{}}', 1, {past}, {future}, {stamps}),
           ({second}, 'user@example.com', 'Hi', 'reset', 0, {past}, {future}, {stamps}),
           ({third}, 'other@example.com', 'Hi', 'other', 0, {past}, {future}, {stamps});
         INSERT INTO file_deletions VALUES ('{key}', {past}, {stamps}), ('{key}-2', {future}, {stamps})"
    ))
    .await
    .unwrap();
    std::fs::create_dir_all(db.storage().join(TRADES_COMPANY)).unwrap();
    for key in [key.clone(), format!("{key}-2")] {
        std::fs::write(db.storage().join(key), "x").unwrap();
    }

    let app = TestApp::serve(db, &smtp.flags()).await;

    let lane = |id: &str| format!("lane = '{}'", id.replace('-', ""));
    let invitation = format!("invitation_id = {first} AND NOT urgent AND {}", lane(TRADES_COMPANY));
    wait_for_jobs(&app.db, &invitation, 1).await;
    let reset = format!("password_reset_id = {second} AND urgent AND {}", lane(MEISTER));
    wait_for_jobs(&app.db, &reset, 1).await;
    smtp.start().await;
    let mut bodies = Vec::from_iter(smtp.delivered(&app.db).await.into_iter().map(|it| it.body));
    bodies.sort();
    assert_eq!(bodies, ["\"Grüße\" \\ {}\n", "other\n", "reset\n"]);
    wait_for_file_count(&app, 1).await;
    assert!(app.db.storage().join(format!("{key}-2")).exists());
}

async fn wait_for_jobs(db: &Database, condition: &str, count: i64) {
    let sql = format!("SELECT count(*) FROM jobs WHERE {condition}");
    eventually(&format!("{sql} to be {count}"), async || {
        (db.count(&sql).await == count).then_some(())
    })
    .await;
}
