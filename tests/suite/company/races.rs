//! Real concurrent requests that compete for something only one of them may have.

use futures_util::future::join_all;
use tokio::join;

use super::actions::*;
use super::mail_server::MailServer;
use crate::support::sample::*;
use crate::support::{Response, TestApp, eventually};

/// One round may happen to run in sequence; several seldom all do.
const ROUNDS: usize = 8;

#[track_caller]
fn assert_one_winner(responses: &[Response], losers_code: &str) {
    let mut codes: Vec<_> = responses.iter().map(Response::code).collect();
    codes.sort_by_key(|code| code == "OK");
    let mut expected = vec![losers_code; responses.len() - 1];
    expected.push("OK");
    assert_eq!(codes, expected);
}

#[tokio::test]
async fn eight_acceptances_of_one_token_make_one_member() {
    let app = TestApp::sample().await;
    let (meister, visitor) = (app.caller("meister").await, app.anonymous());

    for (address, caller) in [
        ("newcomer@example.com", visitor),
        ("no-company@example.com", app.caller("no-company").await),
    ] {
        let token = invite(&meister, address, "MONTEUR").await.text("result.token");

        assert_one_winner(&join_all((0..8).map(|_| accept(&caller, &token))).await, "NOT_FOUND");

        let memberships = format!(
            "SELECT count(*) FROM memberships JOIN users ON users.id = user_id WHERE email = '{address}'"
        );
        assert_eq!(app.db.count(&memberships).await, 1);
    }
}

#[tokio::test]
async fn a_new_address_that_accepts_two_companies_at_once_becomes_one_user() {
    let app = TestApp::sample().await;
    let (meister, admin, visitor) =
        (app.caller("meister").await, app.caller("admin").await, app.anonymous());

    for round in 0..ROUNDS {
        let address = format!("newcomer-{round}@example.com");
        let first = invite(&meister, &address, "MONTEUR").await.text("result.token");
        let second = invite(&admin, &address, "VIEWER").await.text("result.token");

        // For the slower one the address has a user by then, who has to sign in.
        assert_one_winner(
            &join_all([accept(&visitor, &first), accept(&visitor, &second)]).await,
            "UNAUTHENTICATED",
        );
    }
}

#[tokio::test]
async fn eight_invitations_of_one_address_make_one() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;

    let sent = join_all((0..8).map(|_| invite(&meister, "newcomer@example.com", "MONTEUR"))).await;

    assert_one_winner(&sent, "CONFLICT");
}

#[tokio::test]
async fn eight_uses_of_one_reset_link_set_one_password() {
    let smtp = MailServer::up().await;
    let app = smtp.app().await;
    let visitor = app.anonymous();
    request_reset(&visitor, "meister@example.com").await.ok();
    let token = smtp.last(&app.db).await.token_after("/reset-password/");

    let resets = join_all((0..8).map(|_| reset_password(&visitor, &token, NEW_PASSWORD))).await;

    assert_one_winner(&resets, "NOT_FOUND");
}

#[tokio::test]
async fn two_admins_stepping_down_together_leave_one() {
    let app = TestApp::sample().await;
    let (meister, buero) = (app.caller("meister").await, app.caller("buero").await);
    let staff = app.caller("platform-admin").await.in_company(TRADES_COMPANY);

    for _ in 0..ROUNDS {
        let (first, second) =
            join!(change_role(&meister, MEISTER, "MONTEUR"), change_role(&buero, BUERO, "MONTEUR"));
        assert_one_winner(&[first, second], "LAST_ADMIN");
        change_role(&staff, MEISTER, "MEISTER").await.ok();
        change_role(&staff, BUERO, "BUERO").await.ok();
    }

    let (left, deleted) = join!(mutate(&meister, "leaveCompany"), delete_user(&staff, BUERO));
    assert_one_winner(&[left, deleted], "LAST_ADMIN");
}

#[tokio::test]
async fn of_two_admins_who_demote_each_other_the_slower_has_lost_the_right() {
    let app = TestApp::sample().await;
    let (meister, buero) = (app.caller("meister").await, app.caller("buero").await);
    let staff = app.caller("platform-admin").await.in_company(TRADES_COMPANY);

    for _ in 0..ROUNDS {
        let (first, second) =
            join!(change_role(&meister, BUERO, "MONTEUR"), change_role(&buero, MEISTER, "MONTEUR"));
        assert_one_winner(&[first, second], "FORBIDDEN");
        change_role(&staff, MEISTER, "MEISTER").await.ok();
        change_role(&staff, BUERO, "BUERO").await.ok();
    }
}

#[tokio::test]
async fn two_platform_owners_stepping_down_together_leave_one() {
    let app = TestApp::sample().await;
    let (first, second) = (app.caller("platform-owner").await, app.caller("platform-admin").await);

    for _ in 0..ROUNDS {
        app.db
            .execute("UPDATE users SET platform_role = 'owner' WHERE platform_role IS NOT NULL")
            .await
            .unwrap();
        let stepping_down = [
            set_platform_role(&first, PLATFORM_OWNER, "ADMIN"),
            set_platform_role(&second, PLATFORM_ADMIN, "ADMIN"),
        ];
        assert_one_winner(&join_all(stepping_down).await, "LAST_ADMIN");
    }
}

#[tokio::test]
async fn a_write_that_races_its_authors_removal_lands_before_it_or_not_at_all() {
    let app = TestApp::sample().await;
    let (meister, monteur) = (app.caller("meister").await, app.caller("monteur").await);
    let landed = async || app.db.count("SELECT count(*) FROM messages WHERE body = 'racing'").await;
    let write_until_refused = async || {
        let mut acknowledged = 0;
        loop {
            match post(&monteur, WIRING, "racing").await.code().as_str() {
                "OK" => acknowledged += 1,
                "NO_ACTIVE_COMPANY" => return acknowledged,
                other => panic!("a racing write got {other}"),
            }
        }
    };
    let removal = async {
        eventually("the writers to be under way", async || (landed().await >= 8).then_some(()))
            .await;
        remove(&meister, MONTEUR).await.ok();
        landed().await
    };

    let (acknowledged, landed_at_removal) =
        join!(join_all((0..8).map(|_| write_until_refused())), removal);

    assert_eq!(landed().await, landed_at_removal);
    assert_eq!(acknowledged.iter().sum::<i64>(), landed_at_removal);
    let newest = meister.run("{ activity(first: 1) { nodes { action } } }").await;
    assert_eq!(newest.data("activity.nodes.0.action"), "removeMember");
}
