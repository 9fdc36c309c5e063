//! What a team page hears.

use serde_json::{Value, json};

use super::feed::Feed;
use crate::company::actions::*;
use crate::support::TestApp;
use crate::support::sample::*;

const TEAM: &str = "subscription { event: teamChanged { subjectType subjectId } }";

fn change(of: &str, id: &str) -> Value {
    json!({ "subjectType": of, "subjectId": id })
}

#[tokio::test]
async fn it_hears_of_an_invitation_of_its_acceptance_and_of_all_that_befalls_the_member() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let mut feed = Feed::open(&app.caller("buero").await, TEAM).await;
    invite(&app.caller("owner").await, "elsewhere@example.com", "WORKER").await.ok();

    let sent = invite(&meister, "new@example.com", "MONTEUR").await;
    let invitation = change("Invitation", &sent.text("result.invitation.id"));
    assert_eq!(feed.event().await, invitation);
    let session = accept(&app.anonymous(), &sent.text("result.token")).await;
    let id = session.text("result.viewer.user.id");
    assert_eq!([feed.event().await, feed.event().await], [change("Member", &id), invitation]);

    let newcomer = app.anonymous().with_token(&session.text("result.token"));
    mutate(&newcomer, r#"updateOwnUser(input: { name: "Neu" }) { id }"#).await.ok();
    set_rate(&meister, &id, 4000).await.ok();
    deactivate(&meister, &id).await.ok();
    remove(&meister, &id).await.ok();
    change_role(&meister, MONTEUR, "BUERO").await.ok();
    for user in [&id, &id, &id, &id, MONTEUR] {
        assert_eq!(feed.event().await, change("Member", user));
    }
}

#[tokio::test]
async fn a_change_to_a_denied_value_is_no_news() {
    let app = TestApp::with_policy("[fields.User]\nphone = 'self'").await;
    let owner = app.caller("owner").await;
    let mut feed = Feed::open(&app.caller("manager").await, TEAM).await;

    set_rate(&owner, OWNER, 9000).await.ok();
    mutate(&owner, r#"updateOwnUser(input: { phone: "1" }) { id }"#).await.ok();
    set_rate(&owner, WORKER, 3000).await.ok();

    assert_eq!(feed.event().await, change("Member", WORKER));
}

#[tokio::test]
async fn a_list_that_is_closed_is_not_told_of() {
    for (list, heard) in [("members", "Invitation"), ("invitations", "Member")] {
        let app = TestApp::with_policy(&format!("[fields.Query]\n{list} = 'nobody'")).await;
        let meister = app.caller("meister").await;
        let mut feed = Feed::open(&meister, TEAM).await;

        for (user, address) in [(MONTEUR, "a@example.com"), (NEW_MONTEUR, "b@example.com")] {
            deactivate(&meister, user).await.ok();
            invite(&meister, address, "MONTEUR").await.ok();
        }

        for _ in 0..2 {
            assert_eq!(feed.event().await["subjectType"], heard);
        }
    }
}

#[tokio::test]
async fn it_ends_with_the_right_to_the_team() {
    let app = TestApp::sample().await;
    let mut feed = Feed::open(&app.caller("buero").await, TEAM).await;

    change_role(&app.caller("meister").await, BUERO, "MONTEUR").await.ok();

    assert_eq!(feed.ending().await, "FORBIDDEN");
}
