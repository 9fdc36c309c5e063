//! The activity log: what is written to it, and who reads which part.

use serde_json::{Value, json};

use super::actions::*;
use crate::support::sample::*;
use crate::support::{Caller, PNG, Response, TestApp, WAV};

async fn log(caller: &Caller) -> Response {
    caller.run("{ activity(first: 200) { totalCount nodes { id action actor { id } subjectType subjectId changedFields } } }").await
}

async fn actions(caller: &Caller) -> Value {
    log(caller).await.data("activity.nodes.*.action")
}

#[tokio::test]
async fn every_mutation_that_changes_a_company_adds_one_entry() {
    let app = TestApp::sample().await;
    let (owner, staff) = (app.caller("owner").await, app.caller("platform-owner").await);
    let mut expected = Vec::new();
    let mut did = |action: &'static str, response: Response| {
        expected.insert(0, action);
        response.ok()
    };
    let run = async |field: &str| mutate(&owner, field).await;

    let client =
        did("createClient", run(r#"createClient(input: { name: "Fleuriste" }) { id }"#).await)
            .text("result.id");
    did(
        "updateClient",
        run(&format!(r#"updateClient(id: "{client}", input: {{ name: "Fleurs" }}) {{ id }}"#))
            .await,
    );
    did("deleteClient", run(&format!("deleteClient(id: {client:?})")).await);
    let project =
        did("createProject", run(r#"createProject(input: { name: "Bilan" }) { id }"#).await)
            .text("result.id");
    did("updateProject", rename_project(&owner, &project, "Bilan 2026").await);
    did(
        "setProjectStatus",
        run(&format!("setProjectStatus(id: {project:?}, status: PAUSED) {{ id }}")).await,
    );
    did("assignProjectMember", assign(&owner, &project, WORKER).await);
    did("unassignProjectMember", unassign(&owner, &project, WORKER).await);
    let message = did("postMessage", post_to_inbox(&owner, "Rappeler").await).text("result.id");
    did("confirmMessageAssignment", confirm_message(&owner, &message, &project).await);
    did("assignMessageToProject", file_message(&owner, &message, GROCERY_VAT).await);
    did("editMessage", edit_message(&owner, &message, "Rappeler demain").await);
    did("deleteMessage", delete_message(&owner, &message).await);
    did("postPhoto", post_photo(&owner, &project, PNG).await);
    let voice =
        did("postVoiceMessage", owner.upload(POST_VOICE, json!({}), WAV).await).text("posted.id");
    did("setTranscript", transcribe(&owner, &voice, "Nouveau dossier").await);
    let from_message = format!(
        r#"createProjectAndAssignMessage(messageId: "{voice}", input: {{ name: "Dossier" }}) {{ id }}"#
    );
    did("createProjectAndAssignMessage", run(&from_message).await);
    did("deleteProject", delete_project(&owner, &project).await);

    let invitation = did("inviteMember", invite(&owner, "first@example.com", "WORKER").await)
        .text("result.invitation.id");
    did("resendInvitation", resend(&owner, &invitation).await);
    did("deleteInvitation", delete_invitation(&owner, &invitation).await);
    let token = did("inviteMember", invite(&owner, "second@example.com", "WORKER").await)
        .text("result.token");
    let session =
        did("acceptInvitation", accept(&app.anonymous(), &token).await).text("result.token");
    did("leaveCompany", mutate(&owner.with_token(&session), "leaveCompany").await);
    did("changeMemberRole", change_role(&owner, WORKER, "MANAGER").await);
    did("setMemberToggle", set_toggle(&owner, WORKER, "manage_team", true).await);
    did("setHourlyRate", set_rate(&owner, WORKER, 7000).await);
    did("deactivateMember", deactivate(&owner, WORKER).await);
    did("reactivateMember", reactivate(&owner, WORKER).await);
    did("removeMember", remove(&owner, WORKER).await);
    did("renameCompany", rename_company(&owner, "Cabinet Atlas & Cie").await);
    did("configurePortal", run("configurePortal(enabled: true) { id }").await);
    did("deleteUser", delete_user(&staff, MANAGER).await);
    did("setCompanyStatus", set_company_status(&staff, FIRM_COMPANY, "ARCHIVED").await);

    assert_eq!(actions(&owner).await, json!(expected));
    assert_eq!(
        app.db.count("SELECT count(*) FROM activity").await,
        expected.len() as i64,
        "none in another company"
    );
}

#[tokio::test]
async fn asking_for_what_is_already_so_succeeds_and_logs_nothing() {
    let app = TestApp::sample().await;
    let (meister, owner) = (app.caller("meister").await, app.caller("owner").await);

    assign(&meister, WIRING, MONTEUR).await.ok();
    unassign(&meister, LIGHTING, MONTEUR).await.ok();
    rename_project(&meister, LIGHTING, "Ladenbeleuchtung").await.ok();
    file_message(&meister, WIRING_TEXT, WIRING).await.ok();
    transcribe(&meister, WIRING_VOICE, "Unterverteilung ist gesetzt.").await.ok();
    change_role(&owner, OWNER, "OWNER").await.ok();
    set_toggle(&owner, MANAGER, "manage_team", true).await.ok();
    set_toggle(&owner, MANAGER, "view_activity", true).await.ok();
    set_rate(&meister, MONTEUR, 4200).await.ok();
    deactivate(&meister, FORMER_MONTEUR).await.ok();
    reactivate(&meister, MONTEUR).await.ok();
    rename_company(&meister, "Elektro Müller").await.ok();
    mutate(&owner, "configurePortal(enabled: false) { id }").await.ok();
    set_company_status(&app.caller("platform-owner").await, TRADES_COMPANY, "ACTIVE").await.ok();

    assert_eq!(app.db.texts("SELECT action FROM activity").await, [""; 0]);
}

#[tokio::test]
async fn an_entry_names_its_actor_its_subject_and_the_changed_fields_but_no_value() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let input = r#"{ name: "Backstube verkabeln", budgetCents: 777777 }"#;

    mutate(&meister, &format!("updateProject(id: {WIRING:?}, input: {input}) {{ id }}")).await.ok();
    set_rate(&meister, MONTEUR, 888_888).await.ok();

    let entries = meister
        .run("{ activity { nodes { actor { id } subjectType subjectId changedFields note } } }")
        .await;
    let entry = |subject_type: &str, id: &str, field: &str| {
        json!({
            "actor": { "id": MEISTER }, "subjectType": subject_type, "subjectId": id, "changedFields": [field], "note": null,
        })
    };
    assert_eq!(
        entries.data("activity.nodes"),
        json!([
            entry("Member", MONTEUR, "hourlyRateCents"),
            entry("Project", WIRING, "budgetCents")
        ])
    );
}

#[tokio::test]
async fn the_note_on_a_role_or_toggle_change_is_for_those_who_manage_the_team() {
    let app = TestApp::sample().await;
    let (owner, manager) = (app.caller("owner").await, app.caller("manager").await);
    let notes = "{ activity { nodes { note } } }";

    change_role(&owner, WORKER, "MANAGER").await.ok();
    set_toggle(&owner, MANAGER, "manage_team", false).await.ok();

    let shown = owner.run(notes).await;
    let role_note = shown.text("activity.nodes.1.note").to_lowercase();
    assert!(role_note.find("worker").unwrap() < role_note.find("manager").unwrap(), "{role_note}");
    assert!(shown.text("activity.nodes.0.note").contains("manage_team"));
    assert_eq!(manager.run(notes).await.ok().data("activity.nodes.*.note"), json!([null, null]));
}

#[tokio::test]
async fn a_monteur_reads_only_their_own_entries_and_only_those_of_this_company() {
    let app = TestApp::sample().await;
    let (meister, monteur) = (app.caller("meister").await, app.caller("monteur").await);

    post(&monteur, WIRING, "Fertig").await.ok();
    post_photo(&monteur.in_company(FIRM_COMPANY), GROCERY_TAX, PNG).await.ok();
    set_rate(&meister, MONTEUR, 4300).await.ok();

    assert_eq!(actions(&meister).await, json!(["setHourlyRate", "postMessage"]));
    assert_eq!(actions(&monteur).await, json!(["postMessage"]));
    assert_eq!(log(&monteur).await.data("activity.totalCount"), 1);
    let by_id = format!(
        "{{ node(id: {}) {{ __typename }} }}",
        log(&meister).await.data("activity.nodes.0.id")
    );
    assert_eq!(meister.run(&by_id).await.data("node.__typename"), "Activity");
    assert_eq!(monteur.run(&by_id).await.ok().data("node"), Value::Null);
}

#[tokio::test]
async fn a_manager_without_the_toggle_has_no_log_not_even_their_own() {
    let app = TestApp::sample().await;
    let (owner, manager) = (app.caller("owner").await, app.caller("manager").await);
    post(&manager, GROCERY_VAT, "Reçu").await.ok();
    let own_entry = log(&manager).await.data("activity.nodes.0.id");

    set_toggle(&owner, MANAGER, "view_activity", false).await.ok();

    let hidden = manager
        .run(&format!("{{ activity {{ totalCount }} node(id: {own_entry}) {{ id }} }}"))
        .await;
    assert_eq!(hidden.json(), json!({ "data": { "activity": null, "node": null } }));
}
