//! Faults that the libraries underneath have, or once had. An upgrade must not bring one back.

use futures_util::future::join_all;
use reqwest::Method;
use serde_json::json;

use super::records::trades_row;
use crate::support::sample::*;
use crate::support::{Database, Response, TestApp};

/// The same server under each executor, since only one of them is async-graphql's.
async fn under_each_executor(check: impl AsyncFn(&TestApp)) {
    for executor in ["planned", "standard"] {
        check(&TestApp::with_flags(&["--executor", executor]).await).await;
    }
}

#[tokio::test]
async fn keys_keep_the_order_of_the_query_and_a_failed_field_keeps_its_key() {
    under_each_executor(async |app| {
        let query = "{ project(id: ?) { members { active } budgetCents status } inbox { totalCount } __typename }";

        let answer = app.caller("monteur").await.run_with(query, &[WALLBOX]).await;

        let data = r#"{"project":{"members":[{"active":true}],"budgetCents":null,"status":"COMPLETED"},"inbox":null,"__typename":"Query"}"#;
        assert_eq!(answer.json()["data"].to_string(), data);
        assert_eq!(answer.json()["errors"][1]["path"], json!(["project", "budgetCents"]));
    })
    .await;
}

#[tokio::test]
async fn a_fully_skipped_selection_is_an_empty_object() {
    under_each_executor(async |app| {
        let meister = app.caller("meister").await;

        let nested = meister.run("{ viewer { role @skip(if: true) } }").await;
        let root = meister.run("{ viewer @include(if: false) { role } }").await;

        assert_eq!(nested.json(), json!({ "data": { "viewer": {} } }));
        assert_eq!(root.json(), json!({ "data": {} }));
    })
    .await;
}

#[tokio::test]
async fn a_mutation_field_that_is_named_twice_runs_once() {
    let app = TestApp::sample().await;
    let mutation = r#"mutation {
        createClient(input: { name: "Einmal" }) { name }
        createClient(input: { name: "Einmal" }) { canEdit }
        ... on Mutation { createClient(input: { name: "Einmal" }) { email } }
    }"#;

    let answer = app.caller("meister").await.run(mutation).await.ok();

    assert_eq!(
        answer.data("createClient"),
        json!({ "name": "Einmal", "canEdit": true, "email": null })
    );
    assert_eq!(app.db.count("SELECT count(*) FROM clients WHERE name = 'Einmal'").await, 1);
}

#[tokio::test]
async fn get_runs_no_mutation() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;

    let answer =
        Response::to(meister.request(Method::GET, "/graphql?query=mutation%7BsignOut%7D")).await;

    assert_eq!(answer.status, 405);
    assert_eq!(meister.run("{ viewer { role } }").await.code(), "OK");
}

#[tokio::test]
async fn deep_nesting_and_doubling_fragments_are_refused_and_the_server_lives_on() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let nested = format!("{{ node(id: {}{}) {{ id }} }}", "[".repeat(5_000), "]".repeat(5_000));
    let spreads =
        (0..22).map(|level| format!("fragment F{level} on Query {{ ...F{0} ...F{0} }}", level + 1));
    let doubling = format!(
        "{{ ...F0 }} {} fragment F22 on Query {{ __typename }}",
        spreads.collect::<String>()
    );

    for (query, limit) in [(nested, "max-depth"), (doubling, "max-fields")] {
        let answer = meister.run(&query).await;
        assert_eq!(answer.code(), "LIMIT_EXCEEDED");
        assert_eq!(answer.error()["extensions"]["limit"], limit);
    }
    assert_eq!(meister.run("{ viewer { role } }").await.code(), "OK");
}

#[tokio::test]
async fn a_variable_that_is_left_out_does_not_clear_its_field() {
    let app = TestApp::sample().await;
    let mutation = "mutation($id: ID!, $name: String, $address: String, $due: Date) {
        updateProject(id: $id, input: { name: $name, address: $address, dueDate: $due }) { name address dueDate }
    }";

    let answer = app
        .caller("meister")
        .await
        .query(mutation, json!({ "id": WIRING, "due": null }))
        .await
        .ok();

    let expected =
        json!({ "name": "Backstube verkabeln", "address": "Marktplatz 1", "dueDate": null });
    assert_eq!(answer.data("updateProject"), expected);
}

#[tokio::test]
async fn simultaneous_writes_wait_for_each_other_and_all_succeed() {
    let app = TestApp::sample().await;
    let writers = [app.caller("meister").await, app.caller("owner").await];
    let create = r#"mutation { createProject(input: { name: "Gleichzeitig" }) { id } }"#;

    let answers = join_all(writers.iter().cycle().take(40).map(|writer| writer.run(create))).await;

    assert_eq!(answers.iter().map(Response::code).collect::<Vec<_>>(), ["OK"; 40]);
    assert_eq!(app.db.count("SELECT count(*) FROM projects WHERE name = 'Gleichzeitig'").await, 40);
}

#[tokio::test]
async fn instances_that_migrate_together_all_succeed() {
    let db = Database::new().await;

    for output in join_all((0..4).map(|_| db.command(&["migrate"]).run())).await {
        output.success();
    }

    assert_eq!(db.count("SELECT count(*) FROM companies").await, 0);
}

/// PostgreSQL takes at most 65,535 parameters in a statement, and a project has over ten columns.
#[tokio::test]
async fn an_import_may_hold_more_values_than_one_statement_takes() {
    let db = Database::new().await;
    db.import_sample().await;

    db.import(
        &(0..7_000).map(|number| trades_row("project", number, json!({}))).collect::<Vec<_>>(),
    )
    .await;

    assert_eq!(db.count("SELECT count(*) FROM projects").await, 9 + 7_000);
}
