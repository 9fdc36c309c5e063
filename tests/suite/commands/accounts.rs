//! The operator lists companies and users, changes an address, and ends sessions.

use serde_json::json;

use super::sheets::assert_says;
use crate::company::actions::*;
use crate::company::mail_server::MailServer;
use crate::support::sample::*;
use crate::support::{Database, Output, TestApp};

async fn run(db: &Database, line: &str) -> Output {
    db.command(&Vec::from_iter(line.split(' '))).run().await
}

#[tokio::test]
async fn companies_and_users_are_listed_by_name_one_on_a_line() {
    let db = Database::new().await;
    db.import_sample().await;
    let name = "Zeta\tTwo\nLines\u{1b}[0m";
    db.import(&[json!({ "type": "company", "id": MISSING, "name": name, "profile": "firm" })])
        .await;

    let companies = run(&db, "company list").await.success();
    let users = run(&db, "user list").await.success();
    let members = run(&db, &format!("user list --company {TRADES_COMPANY}")).await.success();

    let expected = format!(
        "{DISPATCH_COMPANY}\tBusreisen Nord\tdispatch\tactive\t3\n\
         {FIRM_COMPANY}\tCabinet Atlas\tfirm\tactive\t4\n\
         {TRADES_COMPANY}\tElektro Müller\ttrades\tactive\t4\n\
         {SUSPENDED_COMPANY}\tLinienbus Süd\tdispatch\tsuspended\t1\n\
         {MISSING}\tZeta\\tTwo\\nLines\\u{{1b}}[0m\tfirm\tactive\t0\n"
    );
    assert_eq!(companies, expected);
    assert_eq!((users.lines().count(), members.lines().count()), (14, 5));
    assert!(users.starts_with(&format!("{ADMIN}\tadmin@example.com\tAdmin\t\n")), "{users}");
    assert_says(&users, &["platform-owner@example.com\tPlattform-Owner\tplatform owner\n"]);
    assert_says(&members, &["\tFrüherer Monteur\tmonteur, deactivated\n", "\tBüro\tbuero\n"]);
    let unknown = run(&db, &format!("user list --company {BAKERY}")).await.failure();
    assert_says(&unknown, &["no company has the id"]);
}

#[tokio::test]
async fn a_changed_address_is_unproven_and_ends_what_was_mailed_to_the_old_one() {
    let smtp = MailServer::up().await;
    let app = smtp.app().await;
    let (visitor, session) = (app.anonymous(), app.caller("meister").await);
    request_reset(&visitor, "meister@example.com").await.ok();
    let reset = smtp.last(&app.db).await.token_after("/reset-password/");

    run(&app.db, "user email Meister@example.com Chef@Example.com").await.success();

    assert_eq!(reset_password(&visitor, &reset, "another password").await.code(), "NOT_FOUND");
    assert_eq!(sign_in(&visitor, "meister@example.com", PASSWORD).await.code(), "UNAUTHENTICATED");
    assert_eq!(sign_in(&visitor, "chef@example.com", PASSWORD).await.code(), "OK");
    assert!(is_signed_in(&session).await);
    let users = run(&app.db, "user list").await.success();
    assert_says(&users, &[&format!("{MEISTER}\tchef@example.com\tMeister\tunproven\n")]);
}

#[tokio::test]
async fn nobody_is_given_anothers_address_or_a_look_alike() {
    let db = Database::new().await;
    db.import_sample().await;
    let before = run(&db, "user list").await.success();

    for (addresses, cause) in [
        ("meister@example.com BUERO@example.com", "has a user already"),
        ("meister@example.com wor\u{212a}er@example.com", "looks like worker@example.com"),
        ("meister@example.com meister@example.com", "has that address already"),
        ("meister@example.com nonsense", "`email` is not valid"),
        ("wor\u{212a}er@example.com free@example.com", "no user has the address"),
    ] {
        assert_says(&run(&db, &format!("user email {addresses}")).await.failure(), &[cause]);
    }
    assert_eq!(run(&db, "user list").await.success(), before);
}

#[tokio::test]
async fn signing_a_user_out_ends_all_their_sessions_and_no_others() {
    let app = TestApp::sample().await;
    let (one, other) = (app.caller("meister").await, app.caller("meister").await);
    let colleague = app.caller("buero").await;

    run(&app.db, "user sign-out meister@example.com").await.success();

    assert!(!is_signed_in(&one).await && !is_signed_in(&other).await);
    assert!(is_signed_in(&colleague).await);
    assert_eq!(sign_in(&app.anonymous(), "meister@example.com", PASSWORD).await.code(), "OK");
    assert_says(&run(&app.db, "user sign-out nobody@example.com").await.failure(), &["no user"]);
}

#[tokio::test]
async fn a_token_lasts_as_long_as_it_was_asked_to() {
    let app = TestApp::sample().await;

    for (user, minutes) in [
        ("meister@example.com", 30 * 24 * 60),
        ("buero@example.com --lifetime 90m", 90),
        ("monteur@example.com --lifetime 365d", 365 * 24 * 60),
    ] {
        let token = run(&app.db, &format!("token {user}")).await.success();
        assert!(is_signed_in(&app.anonymous().with_token(token.trim())).await);
        let seconds = match app.db.is_postgres() {
            true => "extract(epoch FROM expires_at - created_at)::bigint",
            false => "unixepoch(expires_at) - unixepoch(created_at)",
        };
        let newest = format!("SELECT {seconds} FROM sessions ORDER BY created_at DESC LIMIT 1");
        assert_eq!(app.db.count(&newest).await, minutes * 60);
    }
    for lifetime in ["0s", "12", "1w", "3651d", "99999999999d", "1.5h"] {
        let said = run(&app.db, &format!("token meister@example.com --lifetime {lifetime}")).await;
        assert_says(&said.failure(), &["from 1s to 3650d"]);
    }
}
