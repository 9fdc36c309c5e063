//! Creating, changing, staffing and deleting projects, and what the activity log keeps of it.

use serde_json::{Value, json};

use crate::support::sample::*;
use crate::support::{Caller, TestApp};

const UPDATE: &str = "mutation($id: ID!, $input: UpdateProjectInput!) {
    updateProject(id: $id, input: $input) { name address dueDate budgetCents client { id } }
}";

pub async fn activity(caller: &Caller) -> Value {
    let query = "{ activity { nodes { action subjectType subjectId } } }";
    caller.run(query).await.ok().data("activity.nodes")
}

#[tokio::test]
async fn a_created_project_keeps_every_field_and_its_members_see_it() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let plain = json!({
        "name": "Dachstuhl", "address": "Am Hang 2", "description": "Zwei\nZeilen", "dueDate": "2028-02-29",
        "budgetCents": 9_007_199_254_740_991_u64, "internalNotes": "Gerüst",
    });
    let mut input = plain.clone();
    input["clientId"] = BAKERY.into();
    input["memberIds"] = json!([NEW_MONTEUR, NEW_MONTEUR]);

    let create = "mutation($input: CreateProjectInput!) { createProject(input: $input) { id } }";
    let id = meister.query(create, json!({ "input": input })).await.ok().text("createProject.id");

    let read = "{ project(id: ?) { name address description dueDate budgetCents internalNotes } }";
    assert_eq!(meister.run_with(read, &[&id]).await.ok().data("project"), plain);
    let relations =
        "{ projects { nodes { id status client { id } createdBy { id } members { id } } } }";
    let expected = json!([{
        "id": id, "status": "ACTIVE", "client": { "id": BAKERY }, "createdBy": { "id": MEISTER },
        "members": [{ "id": NEW_MONTEUR }],
    }]);
    assert_eq!(
        app.caller("new-monteur").await.run(relations).await.ok().data("projects.nodes"),
        expected
    );
    assert_eq!(
        activity(&meister).await,
        json!([{ "action": "createProject", "subjectType": "Project", "subjectId": id }])
    );
}

#[tokio::test]
async fn an_update_keeps_what_is_left_out_clears_what_is_null_and_logs_the_names() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let times = "{ project(id: ?) { createdAt updatedAt } }";
    let before = meister.run_with(times, &[WIRING]).await.ok();

    let input =
        json!({ "address": "Marktplatz 1", "dueDate": null, "clientId": null, "budgetCents": 0 });
    let answer = meister.query(UPDATE, json!({ "id": WIRING, "input": input })).await.ok();

    let expected = json!({
        "name": "Backstube verkabeln", "address": "Marktplatz 1", "dueDate": null, "budgetCents": 0, "client": null,
    });
    assert_eq!(answer.data("updateProject"), expected);
    let after = meister.run_with(times, &[WIRING]).await.ok();
    assert_eq!(after.data("project.createdAt"), before.data("project.createdAt"));
    assert_ne!(after.data("project.updatedAt"), before.data("project.updatedAt"));
    let log = meister.run("{ activity { nodes { changedFields } } }").await.ok();
    let mut changed: Vec<String> =
        serde_json::from_value(log.data("activity.nodes.0.changedFields")).unwrap();
    changed.sort();
    assert_eq!(changed, ["budgetCents", "client", "dueDate"]);
}

#[tokio::test]
async fn asking_for_what_is_already_so_succeeds_and_changes_and_logs_nothing() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let state = "{ project(id: ?) { updatedAt members { id } client { updatedAt } } }";
    let before = meister.run_with(state, &[WIRING]).await.ok();

    let mutation = r#"mutation($id: ID!, $assigned: ID!, $unassigned: ID!, $client: ID!) {
        assignProjectMember(projectId: $id, userId: $assigned) { id }
        unassignProjectMember(projectId: $id, userId: $unassigned) { id }
        setProjectStatus(id: $id, status: ACTIVE) { id }
        same: updateProject(id: $id, input: { name: "Backstube verkabeln", description: null }) { id }
        empty: updateProject(id: $id, input: {}) { id }
        updateClient(id: $client, input: { taxId: "DE000000001" }) { id }
    }"#;
    let ids = json!({ "id": WIRING, "assigned": MONTEUR, "unassigned": BUERO, "client": BAKERY });
    meister.query(mutation, ids).await.ok();

    assert_eq!(meister.run_with(state, &[WIRING]).await.body, before.body);
    assert_eq!(activity(&meister).await, json!([]));
}

#[tokio::test]
async fn each_mutation_of_a_request_sees_the_ones_before_it() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let mutation = "mutation($id: ID!, $new: ID!, $deactivated: ID!) {
        assignProjectMember(projectId: $id, userId: $new) { members { id } client { projectStats { paused } } }
        unassignProjectMember(projectId: $id, userId: $deactivated) { members { id } }
        setProjectStatus(id: $id, status: PAUSED) { status client { projectStats { paused } } }
    }";

    let answer = meister
        .query(mutation, json!({ "id": WIRING, "new": BUERO, "deactivated": FORMER_MONTEUR }))
        .await
        .ok();

    assert_eq!(
        answer.data("assignProjectMember.members.*.id"),
        json!([BUERO, FORMER_MONTEUR, MONTEUR])
    );
    assert_eq!(answer.data("unassignProjectMember.members.*.id"), json!([BUERO, MONTEUR]));
    assert_eq!(answer.data("assignProjectMember.client.projectStats.paused"), 1);
    assert_eq!(answer.data("setProjectStatus.client.projectStats.paused"), 2);
    assert_eq!(activity(&meister).await.as_array().unwrap().len(), 3);
}

#[tokio::test]
async fn deleting_a_project_deletes_its_messages_and_assignments_and_nothing_else() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let delete = "mutation { deleteProject(id: ?) }";

    assert_eq!(meister.run_with(delete, &[WIRING]).await.ok().data("deleteProject"), WIRING);

    assert_eq!(meister.run_with(delete, &[WIRING]).await.code(), "NOT_FOUND");
    assert_eq!(app.db.count("SELECT count(*) FROM messages").await, 8 - 2);
    assert_eq!(app.db.count("SELECT count(*) FROM project_members").await, 6 - 2);
    let logged =
        json!([{ "action": "deleteProject", "subjectType": "Project", "subjectId": WIRING }]);
    assert_eq!(activity(&meister).await, logged);
}

#[tokio::test]
async fn a_change_whose_log_entry_cannot_be_written_is_not_stored() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    app.db.execute("ALTER TABLE activity RENAME TO activity_away").await.unwrap();

    let answer =
        meister.query(UPDATE, json!({ "id": WIRING, "input": { "name": "Anders" } })).await;

    assert_eq!(answer.code(), "INTERNAL");
    let stored = meister.run_with("{ project(id: ?) { name } }", &[WIRING]).await.ok();
    assert_eq!(stored.data("project.name"), "Backstube verkabeln");
}
