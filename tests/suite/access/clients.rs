//! A client is seen through its projects, unless the caller may see all clients.

use serde_json::{Value, json};

use crate::support::TestApp;
use crate::support::sample::*;

const CLIENTS: &str = "{ clients { totalCount nodes {
    id projects { totalCount nodes { id } } projectStats { total active }
} } }";

#[tokio::test]
async fn a_worker_sees_a_client_only_through_an_assigned_declaration() {
    let app = TestApp::sample().await;
    let (worker, owner) = (app.caller("worker").await, app.caller("owner").await);
    assert_eq!(worker.run(CLIENTS).await.ok().data("clients.nodes.*.id"), json!([GROCERY]));

    let assign = "mutation { assignProjectMember(projectId: ?, userId: ?) { id } }";
    owner.run_with(assign, &[GARAGE_VAT, WORKER]).await.ok();

    assert_eq!(worker.run(CLIENTS).await.ok().data("clients.nodes.*.id"), json!([GROCERY, GARAGE]));
}

#[tokio::test]
async fn a_clients_lists_and_statistics_count_only_what_the_caller_can_see() {
    let app = TestApp::sample().await;

    let worker = app.caller("worker").await.run(CLIENTS).await.ok();
    let owner = app.caller("owner").await.run(CLIENTS).await.ok();

    let grocery = json!({
        "id": GROCERY,
        "projects": { "totalCount": 1, "nodes": [{ "id": GROCERY_VAT }] },
        "projectStats": { "total": 1, "active": 1 },
    });
    assert_eq!(worker.data("clients"), json!({ "totalCount": 1, "nodes": [grocery] }));
    assert_eq!(owner.data("clients.nodes.*.projects.totalCount"), json!([2, 1]));
    assert_eq!(owner.data("clients.nodes.*.projectStats.total"), json!([2, 1]));
}

#[tokio::test]
async fn going_from_a_project_to_its_client_and_back_reaches_no_further_project() {
    let app = TestApp::sample().await;
    let query =
        "{ project(id: ?) { client { projects { nodes { id messages { nodes { id } } } } } } }";

    let answer = app.caller("monteur").await.run_with(query, &[WIRING]).await.ok();

    assert_eq!(answer.data("project.client.projects.nodes.*.id"), json!([WIRING]));
    assert!(!answer.body.contains(LIGHTING_TEXT));
}

#[tokio::test]
async fn being_responsible_for_a_client_gives_no_access() {
    let app = TestApp::sample().await;
    let query = "{ client(id: ?) { responsible { id } } }";

    let by_owner = app.caller("owner").await.run_with(query, &[GARAGE]).await.ok();
    let by_responsible = app.caller("worker").await.run_with(query, &[GARAGE]).await.ok();

    assert_eq!(by_owner.data("client.responsible.id"), WORKER);
    assert_eq!(by_responsible.data("client"), Value::Null);
}
