//! A bus operator: everyone reads the same routes, and a suspended company is only read.

use serde_json::json;

use crate::support::sample::*;
use crate::support::{Caller, TestApp};

const ROUTES: &str = "{ projects { nodes {
    id name status budgetCents updatedAt members { id } messages { nodes { body } }
} } }";

/// The code that each kind of write to `project` ends with.
async fn write_outcomes(caller: &Caller, project: &str) -> Vec<String> {
    let mutation = r#"mutation($id: ID!, $user: ID!) {
        createProject(input: { name: "Linie 5" }) { id }
        updateProject(id: $id, input: { name: "Linie 6" }) { id }
        setProjectStatus(id: $id, status: PAUSED) { id }
        assignProjectMember(projectId: $id, userId: $user) { id }
        postMessage(input: { projectId: $id, body: "Verspätung" }) { id }
        deleteProject(id: $id)
    }"#;
    let answer = caller.query(mutation, json!({ "id": project, "user": ADMIN })).await.json();
    let errors = answer["errors"].as_array().into_iter().flatten();
    errors.map(|error| error["extensions"]["code"].as_str().unwrap().to_owned()).collect()
}

#[tokio::test]
async fn viewer_dispatch_and_admin_see_the_same_routes_and_the_viewer_changes_none() {
    let app = TestApp::sample().await;
    let viewer = app.caller("viewer").await;
    let seen = viewer.run(ROUTES).await.ok();
    assert_eq!(seen.data("projects.nodes.*.budgetCents"), json!([null, 9_900_000]));

    assert_eq!(write_outcomes(&viewer, HARBOUR_LINE).await, ["FORBIDDEN"; 6]);

    for name in ["viewer", "dispatch", "admin"] {
        assert_eq!(app.caller(name).await.run(ROUTES).await.body, seen.body, "{name}");
    }
    assert_eq!(write_outcomes(&app.caller("dispatch").await, HARBOUR_LINE).await, [""; 0]);
}

#[tokio::test]
async fn a_suspended_or_archived_company_is_readable_and_refuses_every_write() {
    let app = TestApp::sample().await;
    let admin = app.caller("admin").await.in_company(SUSPENDED_COMPANY);
    let staff = app.caller("platform-owner").await.in_company(SUSPENDED_COMPANY);
    let before = admin.run(ROUTES).await.ok();
    assert_eq!(before.data("projects.nodes.*.name"), json!(["Linie 3"]));

    assert_eq!(write_outcomes(&admin, SUSPENDED_LINE).await, ["COMPANY_READ_ONLY"; 6]);
    assert_eq!(write_outcomes(&staff, SUSPENDED_LINE).await, ["COMPANY_READ_ONLY"; 6]);
    let archive = "mutation { setCompanyStatus(id: ?, status: ARCHIVED) { status } }";
    staff.run_with(archive, &[SUSPENDED_COMPANY]).await.ok();
    assert_eq!(write_outcomes(&admin, SUSPENDED_LINE).await, ["COMPANY_READ_ONLY"; 6]);

    assert_eq!(admin.run(ROUTES).await.body, before.body);
}
