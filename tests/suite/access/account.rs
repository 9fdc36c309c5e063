//! What a user changes about themselves.

use serde_json::json;

use super::sessions::{is_signed_in, sign_in};
use crate::support::TestApp;
use crate::support::sample::*;

const CHANGE_PASSWORD: &str = "mutation { changePassword(currentPassword: ?, newPassword: ?) }";

#[tokio::test]
async fn changing_the_password_ends_the_callers_other_sessions() {
    let app = TestApp::sample().await;
    let (laptop, phone) = (app.caller("meister").await, app.caller("meister").await);
    let colleague = app.caller("buero").await;

    let answer = laptop.run_with(CHANGE_PASSWORD, &[PASSWORD, "ten chars!"]).await.ok();

    assert_eq!(answer.data("changePassword"), true);
    assert!(is_signed_in(&laptop).await && is_signed_in(&colleague).await);
    assert!(!is_signed_in(&phone).await);
    assert_eq!(sign_in(&app, "meister@example.com", PASSWORD).await.code(), "UNAUTHENTICATED");
    assert_eq!(sign_in(&app, "meister@example.com", "ten chars!").await.code(), "OK");
}

#[tokio::test]
async fn a_new_password_needs_the_current_one_and_10_to_1024_characters() {
    let app = TestApp::sample().await;
    let (laptop, phone) = (app.caller("meister").await, app.caller("meister").await);

    for (current, new, field) in [
        ("wrong password", "a new password", "currentPassword"),
        (PASSWORD, &"ä".repeat(9), "newPassword"),
        (PASSWORD, &"x".repeat(1025), "newPassword"),
    ] {
        let answer = laptop.run_with(CHANGE_PASSWORD, &[current, new]).await;
        assert_eq!(answer.code(), "BAD_USER_INPUT");
        assert_eq!(answer.error()["extensions"]["field"], field);
    }

    assert!(is_signed_in(&phone).await);
    laptop.run_with(CHANGE_PASSWORD, &[PASSWORD, &"ä".repeat(1024)]).await.ok();
}

#[tokio::test]
async fn a_user_updates_only_the_fields_that_they_name() {
    let app = TestApp::sample().await;
    let monteur = app.caller("monteur").await;
    let mutation =
        "mutation($input: UpdateOwnUserInput!) { updateOwnUser(input: $input) { name phone } }";
    let update = async |input| {
        monteur.query(mutation, json!({ "input": input })).await.ok().data("updateOwnUser")
    };

    assert_eq!(
        update(json!({ "name": " Altgeselle " })).await,
        json!({ "name": "Altgeselle", "phone": "+49 30 23125 003" })
    );
    assert_eq!(
        update(json!({ "phone": null })).await,
        json!({ "name": "Altgeselle", "phone": null })
    );

    let colleagues =
        app.caller("meister").await.run("{ colleagues(first: 1) { nodes { name } } }").await.ok();
    assert_eq!(colleagues.data("colleagues.nodes.0.name"), "Altgeselle");
}
