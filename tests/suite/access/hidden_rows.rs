//! A hidden row is a missing row: the answer is the same, byte for byte.

use serde_json::{Value, json};

use crate::support::sample::*;
use crate::support::{Caller, Response, TestApp};

/// Sends `operation` with each hidden id, a missing one and text that is no id, and gives the one answer.
async fn one_answer(caller: &Caller, operation: &str, hidden: &[&str]) -> Response {
    let missing = caller.query(operation, json!({ "id": MISSING })).await;
    for id in hidden.iter().chain(&["not an id", "", "42", "a\0b"]) {
        let answer = caller.query(operation, json!({ "id": id })).await;
        assert_eq!(
            (answer.status, &answer.body),
            (missing.status, &missing.body),
            "{operation} with {id:?}"
        );
    }
    missing
}

#[tokio::test]
async fn a_hidden_a_missing_and_a_malformed_id_read_as_the_same_null() {
    let app = TestApp::sample().await;
    let (monteur, worker) = (app.caller("monteur").await, app.caller("worker").await);

    for (caller, field, hidden) in [
        (&monteur, "project", &[LIGHTING, HARBOUR_LINE, GROCERY_TAX, BAKERY][..]),
        (&monteur, "message", &[LIGHTING_TEXT, INBOX_TEXT, HARBOUR_LINE_TEXT, GROCERY_VAT_TEXT]),
        (&monteur, "client", &[GROCERY]),
        (&monteur, "node", &[LIGHTING, LIGHTING_TEXT, GROCERY, MEISTER, FIRM_COMPANY]),
        (&worker, "project", &[GROCERY_TAX, GARAGE_VAT]),
        (&worker, "client", &[GARAGE]),
        (&worker, "node", &[GARAGE, GARAGE_VAT_TEXT, OWNER]),
    ] {
        let answer =
            one_answer(caller, &format!("query($id: ID!) {{ {field}(id: $id) {{ id }} }}"), hidden)
                .await;
        assert_eq!(answer.json(), json!({ "data": { field: null } }));
    }
}

#[tokio::test]
async fn a_mutation_that_names_a_hidden_row_anywhere_is_not_found() {
    let app = TestApp::sample().await;
    let (monteur, meister) = (app.caller("monteur").await, app.caller("meister").await);
    let not_active_members = &[WORKER, FORMER_MONTEUR, NO_COMPANY, PLATFORM_ADMIN][..];

    for (caller, field, hidden) in [
        (
            &monteur,
            r#"postMessage(input: { projectId: $id, body: "x" }) { id }"#,
            &[LIGHTING, GROCERY_TAX][..],
        ),
        (&monteur, "switchCompany(companyId: $id) { role }", &[DISPATCH_COMPANY]),
        (&meister, r#"updateProject(id: $id, input: { name: "x" }) { id }"#, &[HARBOUR_LINE]),
        (&meister, "setProjectStatus(id: $id, status: PAUSED) { id }", &[HARBOUR_LINE]),
        (&meister, "deleteProject(id: $id)", &[HARBOUR_LINE]),
        (&meister, r#"updateClient(id: $id, input: { name: "x" }) { id }"#, &[GROCERY]),
        (&meister, "deleteClient(id: $id)", &[GROCERY]),
        (&meister, r#"createProject(input: { name: "x", clientId: $id }) { id }"#, &[GROCERY]),
        (&meister, r#"updateProject(id: "WIRING", input: { clientId: $id }) { id }"#, &[GROCERY]),
        (
            &meister,
            r#"createProject(input: { name: "x", memberIds: [$id] }) { id }"#,
            not_active_members,
        ),
        (
            &meister,
            r#"assignProjectMember(projectId: "LIGHTING", userId: $id) { id }"#,
            not_active_members,
        ),
        (&meister, r#"unassignProjectMember(projectId: "WIRING", userId: $id) { id }"#, &[WORKER]),
        (
            &meister,
            r#"createClient(input: { name: "x", responsibleId: $id }) { id }"#,
            not_active_members,
        ),
        (
            &meister,
            r#"postMessage(input: { body: "x", mentionIds: [$id] }) { id }"#,
            not_active_members,
        ),
    ] {
        let field = field.replace("WIRING", WIRING).replace("LIGHTING", LIGHTING);
        let answer = one_answer(caller, &format!("mutation($id: ID!) {{ {field} }}"), hidden).await;
        assert_eq!(answer.code(), "NOT_FOUND", "{field}");
    }
    assert_eq!(app.db.count("SELECT count(*) FROM activity").await, 0);
}

#[tokio::test]
async fn a_hidden_row_as_a_filter_value_matches_nothing() {
    let app = TestApp::sample().await;
    let worker = app.caller("worker").await;

    for (key, hidden) in [("clientId", GARAGE), ("memberId", MEISTER)] {
        let query = format!(
            "query($id: ID) {{ projects(filter: {{ {key}: $id }}) {{ totalCount nodes {{ id }} }} }}"
        );
        let answer = one_answer(&worker, &query, &[hidden]).await.ok();
        assert_eq!(answer.data("projects"), json!({ "totalCount": 0, "nodes": [] }));
    }
}

#[tokio::test]
async fn node_finds_each_kind_of_visible_row_and_never_gives_an_error() {
    let app = TestApp::sample().await;
    let (meister, outsider) = (app.caller("meister").await, app.caller("no-company").await);
    let query = "{ node(id: ?) { __typename id } }";

    for (id, kind) in [
        (WIRING, "Project"),
        (BAKERY, "Client"),
        (INBOX_TEXT, "Message"),
        (MONTEUR, "User"),
        (TRADES_COMPANY, "Company"),
    ] {
        assert_eq!(
            meister.run_with(query, &[id]).await.ok().data("node"),
            json!({ "__typename": kind, "id": id })
        );
        assert_eq!(outsider.run_with(query, &[id]).await.ok().data("node"), Value::Null);
    }
    assert_eq!(outsider.run_with(query, &[NO_COMPANY]).await.ok().data("node.__typename"), "User");
}
