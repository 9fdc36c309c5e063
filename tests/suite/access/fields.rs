//! A denied field is null with an error, and no other way leads to its value.

use serde_json::{Value, json};

use crate::support::sample::*;
use crate::support::{Response, TestApp};

fn forbidden_paths(answer: &Response) -> Value {
    let errors = answer.json()["errors"].as_array().cloned().unwrap_or_default();
    assert!(
        errors.iter().all(|error| error["extensions"]["code"] == "FORBIDDEN"),
        "{}",
        answer.body
    );
    errors.iter().map(|error| error["path"].clone()).collect()
}

#[tokio::test]
async fn a_denied_field_leaves_its_siblings_and_its_parent_whole() {
    let app = TestApp::sample().await;
    let query = "{ project(id: ?) { name cost: budgetCents client { taxId name } address } viewer { role } }";

    let monteur = app.caller("monteur").await.run_with(query, &[WIRING]).await;
    let meister = app.caller("meister").await.run_with(query, &[WIRING]).await.ok();

    let project = json!({
        "name": "Backstube verkabeln", "cost": null,
        "client": { "taxId": null, "name": "Bäckerei am Markt" }, "address": "Marktplatz 1",
    });
    assert_eq!(
        monteur.json()["data"],
        json!({ "project": project, "viewer": { "role": "MONTEUR" } })
    );
    assert_eq!(
        forbidden_paths(&monteur),
        json!([["project", "client", "taxId"], ["project", "cost"]])
    );
    assert_eq!(meister.data("project.cost"), 1_850_000);
    assert_eq!(meister.data("project.client.taxId"), "DE000000001");
}

#[tokio::test]
async fn a_rule_is_checked_for_each_row_whether_or_not_the_value_is_empty() {
    let app = TestApp::sample().await;

    let answer =
        app.caller("monteur").await.run("{ projects { nodes { id internalNotes } } }").await;

    let nodes =
        json!([{ "id": WALLBOX, "internalNotes": null }, { "id": WIRING, "internalNotes": null }]);
    assert_eq!(answer.data("projects.nodes"), nodes);
    let paths = json!([
        ["projects", "nodes", 0, "internalNotes"],
        ["projects", "nodes", 1, "internalNotes"]
    ]);
    assert_eq!(forbidden_paths(&answer), paths);
}

#[tokio::test]
async fn a_field_stays_denied_through_node_fragments_edges_and_a_mutations_result() {
    let app = TestApp::sample().await;
    let monteur = app.caller("monteur").await;

    for operation in [
        "{ node(id: ?) { ... on Project { budgetCents } } }",
        "{ project(id: ?) { ...Money } } fragment Money on Project { budgetCents }",
        "{ project(id: ?) { client { projects { edges { node { budgetCents } } } } } }",
        r#"mutation { postMessage(input: { projectId: ?, body: "x" }) { project { budgetCents } } }"#,
    ] {
        let answer = monteur.run_with(operation, &[WIRING]).await;
        assert_eq!(answer.code(), "FORBIDDEN", "{operation}");
        assert!(answer.body.contains(r#""budgetCents":null"#), "{}", answer.body);
    }
}

#[tokio::test]
async fn ordering_or_filtering_by_a_denied_field_is_refused_like_the_field() {
    let app = TestApp::sample().await;
    let (monteur, meister) = (app.caller("monteur").await, app.caller("meister").await);

    for arguments in
        ["orderBy: { field: BUDGET, direction: DESC }", "filter: { minBudgetCents: 0 }"]
    {
        let list = format!("projects({arguments}) {{ totalCount }}");
        let query = format!("{{ {list} client(id: ?) {{ name {list} }} }}");
        let answer = monteur.run_with(&query, &[BAKERY]).await;
        let data = json!({ "projects": null, "client": { "name": "Bäckerei am Markt", "projects": null } });
        assert_eq!(answer.json()["data"], data);
        assert_eq!(forbidden_paths(&answer), json!([["client", "projects"], ["projects"]]));
        meister.run_with(&query, &[BAKERY]).await.ok();
    }
}

#[tokio::test]
async fn search_leaves_out_a_denied_field() {
    let app = TestApp::sample().await;
    let query = r#"{
        projects(filter: { search: "Anzahlung" }) { totalCount }
        clients(search: "DE000000001") { totalCount }
    }"#;

    for (name, matches) in [("monteur", 0), ("meister", 1)] {
        let answer = app.caller(name).await.run(query).await.ok();
        assert_eq!(answer.data("projects.totalCount"), matches, "{name}");
        assert_eq!(answer.data("clients.totalCount"), matches, "{name}");
    }
}

#[tokio::test]
async fn cursors_do_not_depend_on_denied_fields() {
    let app = TestApp::sample().await;
    let (monteur, meister) = (app.caller("monteur").await, app.caller("meister").await);
    let query = "{
        projects { edges { cursor } }
        byName: projects(orderBy: { field: NAME, direction: ASC }) { edges { cursor } }
        clients { edges { cursor } }
    }";
    let before = monteur.run(query).await.ok();

    let change = r#"mutation {
        updateProject(id: ?, input: { budgetCents: 1, internalNotes: "anders" }) { id }
        updateClient(id: ?, input: { taxId: "anders" }) { id }
    }"#;
    meister.run_with(change, &[WIRING, BAKERY]).await.ok();

    assert_eq!(monteur.run(query).await.body, before.body);
}

#[tokio::test]
async fn a_mutation_that_sets_or_clears_a_denied_field_is_refused_whole() {
    let app = TestApp::with_policy("[fields.Project]\nbudgetCents = \"team:manage\"\n").await;
    let (dispatch, admin) = (app.caller("dispatch").await, app.caller("admin").await);
    let update = "mutation($id: ID!, $input: UpdateProjectInput!) { updateProject(id: $id, input: $input) { id } }";

    for (input, code) in [
        (json!({ "address": "Hafen" }), "OK"),
        (json!({ "address": "Depot", "budgetCents": 1 }), "FORBIDDEN"),
        (json!({ "address": "Depot", "budgetCents": null }), "FORBIDDEN"),
    ] {
        assert_eq!(
            dispatch.query(update, json!({ "id": HARBOUR_LINE, "input": input })).await.code(),
            code,
            "{input}"
        );
    }

    let stored =
        admin.run_with("{ project(id: ?) { address budgetCents } }", &[HARBOUR_LINE]).await.ok();
    assert_eq!(stored.data("project"), json!({ "address": "Hafen", "budgetCents": 9_900_000 }));
}

#[tokio::test]
async fn a_portal_is_shown_only_for_the_active_company() {
    let app = TestApp::sample().await;
    let staff = app.caller("platform-admin").await.in_company(TRADES_COMPANY);
    let query = "{ node(id: ?) { ... on Company { name portal { enabled } } } }";

    let active = staff.run_with(query, &[TRADES_COMPANY]).await.ok();
    let other = staff.run_with(query, &[DISPATCH_COMPANY]).await;

    assert_eq!(active.data("node.portal"), json!({ "enabled": false }));
    assert_eq!(other.data("node"), json!({ "name": "Busreisen Nord", "portal": null }));
    assert_eq!(forbidden_paths(&other), json!([["node", "portal"]]));
}
