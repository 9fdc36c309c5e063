//! Roles, toggles, rates, deactivation, removal and leaving.

use serde_json::{Value, json};

use super::actions::*;
use crate::support::sample::*;
use crate::support::{Response, TestApp};

fn enabled_toggles(member: &Response) -> Vec<Value> {
    let toggles = member.data("result.toggles");
    let enabled = toggles.as_array().unwrap().iter().filter(|toggle| toggle["enabled"] == true);
    enabled.map(|toggle| toggle["name"].clone()).collect()
}

#[tokio::test]
async fn the_team_is_listed_by_name_and_only_active_members_are_colleagues() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;

    let team = meister
        .run("{ members { nodes { user { id active } } } colleagues { nodes { id } } }")
        .await;

    assert_eq!(
        team.data("members.nodes.*.user.id"),
        json!([BUERO, FORMER_MONTEUR, MEISTER, MONTEUR, NEW_MONTEUR])
    );
    assert_eq!(team.data("members.nodes.1.user.active"), false);
    assert_eq!(team.data("colleagues.nodes.*.id"), json!([BUERO, MEISTER, MONTEUR, NEW_MONTEUR]));
}

#[tokio::test]
async fn a_new_role_holds_from_the_next_request_and_only_in_that_company() {
    let app = TestApp::sample().await;
    let (meister, monteur) = (app.caller("meister").await, app.caller("monteur").await);
    assert_eq!(visible_projects(&monteur).await, json!([WALLBOX, WIRING]));

    assert_eq!(change_role(&meister, MONTEUR, "BUERO").await.data("result.role"), "BUERO");

    assert_eq!(visible_projects(&monteur).await, json!([WALLBOX, LIGHTING, WIRING]));
    assert_eq!(role_of(&monteur.in_company(FIRM_COMPANY)).await, "WORKER");
}

#[tokio::test]
async fn a_meister_who_steps_down_is_a_monteur_for_the_rest_of_that_request() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;

    let response = meister.run(&format!(
        r#"mutation {{
            before: assignProjectMember(projectId: "{WIRING}", userId: "{MEISTER}") {{ budgetCents }}
            down: changeMemberRole(userId: "{MEISTER}", role: MONTEUR) {{ role canManage }}
            back: changeMemberRole(userId: "{MEISTER}", role: MEISTER) {{ role }}
            hidden: postMessage(input: {{ projectId: "{LIGHTING}", body: "x" }}) {{ id }}
            own: postMessage(input: {{ projectId: "{WIRING}", body: "x" }}) {{ project {{ budgetCents }} }}
        }}"#
    )).await;

    let expected = json!({
        "before": { "budgetCents": 1_850_000 },
        "down": { "role": "MONTEUR", "canManage": false },
        "back": null,
        "hidden": null,
        "own": { "project": { "budgetCents": null } },
    });
    let answer = response.json();
    assert_eq!(answer["data"], expected);
    let codes: Vec<_> = answer["errors"]
        .as_array()
        .unwrap()
        .iter()
        .map(|error| &error["extensions"]["code"])
        .collect();
    assert_eq!(codes, ["FORBIDDEN", "NOT_FOUND", "FORBIDDEN"]);
}

#[tokio::test]
async fn a_manager_manages_workers_and_nobody_else() {
    let app = TestApp::sample().await;
    let manager = app.caller("manager").await;
    let missing = change_role(&manager, MISSING, "WORKER").await;

    for refused in [
        change_role(&manager, WORKER, "MANAGER").await,
        change_role(&manager, MANAGER, "OWNER").await,
        change_role(&manager, MANAGER, "WORKER").await,
        change_role(&manager, OWNER, "WORKER").await,
        set_rate(&manager, MANAGER, 99_900).await,
        set_toggle(&manager, MANAGER, "configure_portal", true).await,
        deactivate(&manager, OWNER).await,
        reactivate(&manager, OWNER).await,
        remove(&manager, OWNER).await,
    ] {
        assert_eq!(refused.code(), "NOT_FOUND");
        assert_eq!(refused.error()["message"], missing.error()["message"]);
    }

    assert_eq!(app.db.count("SELECT count(*) FROM activity").await, 0);
    set_rate(&manager, WORKER, 5000).await.ok();
    deactivate(&manager, WORKER).await.ok();
    remove(&manager, WORKER).await.ok();
}

#[tokio::test]
async fn a_role_toggle_or_rate_that_does_not_fit_is_bad_input() {
    let app = TestApp::sample().await;
    let owner = app.caller("owner").await;

    assert_eq!(bad_field(&change_role(&owner, WORKER, "MEISTER").await), "role");
    assert_eq!(bad_field(&set_toggle(&owner, WORKER, "manage_team", true).await), "toggle");
    assert_eq!(bad_field(&set_toggle(&owner, MANAGER, "fly", true).await), "toggle");
    assert_eq!(bad_field(&set_rate(&owner, WORKER, -1).await), "cents");
    // The look-up comes before the input.
    assert_eq!(change_role(&owner, MEISTER, "MEISTER").await.code(), "NOT_FOUND");
}

#[tokio::test]
async fn a_toggle_gives_and_takes_its_permission() {
    let app = TestApp::sample().await;
    let (owner, manager) = (app.caller("owner").await, app.caller("manager").await);
    let configure = "configurePortal(enabled: true) { id }";
    assert_eq!(mutate(&manager, configure).await.code(), "NOT_FOUND");

    set_toggle(&owner, MANAGER, "configure_portal", true).await.ok();
    set_toggle(&owner, MANAGER, "manage_team", false).await.ok();

    assert_eq!(mutate(&manager, configure).await.code(), "OK");
    assert_eq!(set_rate(&manager, WORKER, 100).await.code(), "NOT_FOUND");
}

#[tokio::test]
async fn a_role_change_resets_the_toggles_but_the_same_role_again_keeps_them() {
    let app = TestApp::sample().await;
    let owner = app.caller("owner").await;
    set_toggle(&owner, MANAGER, "view_activity", false).await.ok();

    assert_eq!(enabled_toggles(&change_role(&owner, MANAGER, "MANAGER").await), ["manage_team"]);
    assert_eq!(change_role(&owner, MANAGER, "WORKER").await.data("result.toggles"), json!([]));
    assert_eq!(enabled_toggles(&change_role(&owner, MANAGER, "MANAGER").await), ["view_activity"]);
}

#[tokio::test]
async fn a_rate_is_set_shown_to_its_member_and_cleared() {
    let app = TestApp::sample().await;
    let (meister, monteur) = (app.caller("meister").await, app.caller("monteur").await);
    let own_rate = async || {
        monteur
            .run("{ viewer { member { hourlyRateCents } } }")
            .await
            .ok()
            .data("viewer.member.hourlyRateCents")
    };

    set_rate(&meister, MONTEUR, 4550).await.ok();
    assert_eq!(own_rate().await, 4550);

    mutate(&meister, &format!("setHourlyRate(userId: {MONTEUR:?}) {{ role }}")).await.ok();
    assert_eq!(own_rate().await, Value::Null);
}

#[tokio::test]
async fn deactivation_locks_a_member_out_and_keeps_their_assignments() {
    let app = TestApp::sample().await;
    let (meister, monteur) = (app.caller("meister").await, app.caller("monteur").await);

    assert!(deactivate(&meister, MONTEUR).await.data("result.deactivatedAt").is_string());
    // The session does not fall through to the firm, where the monteur also works.
    assert_eq!(monteur.run("{ projects { totalCount } }").await.code(), "NO_ACTIVE_COMPANY");
    assert_eq!(assign(&meister, LIGHTING, MONTEUR).await.code(), "NOT_FOUND");

    assert!(reactivate(&meister, MONTEUR).await.data("result.deactivatedAt").is_null());
    assert_eq!(visible_projects(&monteur).await, json!([WALLBOX, WIRING]));
}

#[tokio::test]
async fn a_member_who_is_removed_and_invited_back_has_no_old_assignments() {
    let app = TestApp::sample().await;
    let (meister, monteur) = (app.caller("meister").await, app.caller("monteur").await);
    let message = format!("{{ message(id: {WIRING_VOICE:?}) {{ author {{ id }} }} }}");

    assert_eq!(remove(&meister, MONTEUR).await.data("result"), MONTEUR);
    assert_eq!(meister.run(&message).await.ok().data("message"), json!({ "author": null }));

    let token = invite(&meister, "monteur@example.com", "MONTEUR").await.text("result.token");
    accept(&monteur, &token).await.ok();

    assert_eq!(visible_projects(&monteur).await, json!([]));
    assert_eq!(visible_projects(&monteur.in_company(FIRM_COMPANY)).await, json!([GROCERY_TAX]));
    assert_eq!(meister.run(&message).await.data("message.author.id"), MONTEUR);
}

#[tokio::test]
async fn anyone_may_leave_and_their_assignments_go_with_them() {
    let app = TestApp::sample().await;
    let worker = app.caller("worker").await;

    mutate(&worker, "leaveCompany").await.ok();

    assert_eq!(
        worker.run("{ viewer { memberships { role } } }").await.data("viewer.memberships"),
        json!([])
    );
    assert_eq!(mutate(&worker, "leaveCompany").await.code(), "NO_ACTIVE_COMPANY");
    let assignments = format!(
        "SELECT count(*) FROM project_members WHERE user_id = {}",
        app.db.id_literal(WORKER)
    );
    assert_eq!(app.db.count(&assignments).await, 0);
}

#[tokio::test]
async fn no_mutation_takes_the_last_admin_of_any_profile() {
    let app = TestApp::sample().await;
    let staff = app.caller("platform-owner").await;
    // A deactivated admin does not count as one.
    deactivate(&staff.in_company(TRADES_COMPANY), BUERO).await.ok();

    for (name, id, lesser_role) in
        [("meister", MEISTER, "MONTEUR"), ("admin", ADMIN, "DISPATCH"), ("owner", OWNER, "MANAGER")]
    {
        let last = app.caller(name).await;
        let codes = [
            change_role(&last, id, lesser_role).await.code(),
            deactivate(&last, id).await.code(),
            remove(&last, id).await.code(),
            mutate(&last, "leaveCompany").await.code(),
            delete_user(&staff, id).await.code(),
        ];
        assert_eq!(codes, ["LAST_ADMIN"; 5], "{name}");
    }

    assert_eq!(change_role(&app.caller("meister").await, MEISTER, "BUERO").await.code(), "OK");
}

#[tokio::test]
async fn a_user_who_was_read_before_their_removal_is_hidden_after_it_in_the_same_request() {
    let app = TestApp::sample().await;
    let request = "mutation {
        before: setTranscript(messageId: ?, status: DONE) { author { id } again: author { email } }
        removeMember(userId: ?)
        after: setTranscript(messageId: ?, status: DONE) { author { id } }
    }";

    let meister = app.caller("meister").await;
    let response = meister.run_with(request, &[WIRING_VOICE, MONTEUR, WIRING_VOICE]).await.ok();

    assert_eq!(response.data("before.author.id"), MONTEUR);
    assert_eq!(response.data("before.again.email"), "monteur@example.com");
    assert_eq!(response.data("after"), json!({ "author": null }));
}
