//! `_entities` is one more way in: batched, and under the same row and field rules as the others.

use serde_json::{Value, json};

use super::ways::{assert_past_limit, assert_request_error};
use crate::support::{Caller, Program, Response, TestApp, sample};

const ENTITIES: &str = "query ($references: [_Any!]!) {
    _entities(representations: $references) {
        ... on Project { name }
        ... on Client { name }
        ... on User { name }
        ... on Message { name: body }
    }
}";

async fn subgraph() -> TestApp {
    TestApp::with_flags(&["--federation"]).await
}

fn references(keys: &[(&str, &str)]) -> Value {
    let each = keys.iter().map(|(kind, id)| json!({ "__typename": kind, "id": id }));
    json!({ "references": each.collect::<Value>() })
}

async fn resolve(caller: &Caller, keys: &[(&str, &str)]) -> Response {
    caller.query(ENTITIES, references(keys)).await
}

#[tokio::test]
async fn entities_come_back_in_the_order_of_their_references() {
    let app = subgraph().await;
    let keys = [
        ("User", sample::MONTEUR),
        ("Project", sample::LIGHTING),
        ("Client", sample::BAKERY),
        ("Project", sample::MISSING),
        ("Message", sample::LIGHTING_TEXT),
        ("Project", sample::LIGHTING),
    ];

    let response = resolve(&app.caller("meister").await, &keys).await.ok();

    assert_eq!(
        response.data("_entities"),
        json!([
            { "name": "Monteur" },
            { "name": "Ladenbeleuchtung" },
            { "name": "Bäckerei am Markt" },
            null,
            { "name": "Angebot noch offen." },
            { "name": "Ladenbeleuchtung" },
        ])
    );
}

#[tokio::test]
async fn a_hidden_entity_answers_like_a_missing_one() {
    let app = subgraph().await;
    let monteur = app.caller("monteur").await;
    let missing = resolve(&monteur, &[("Project", sample::MISSING)]).await;
    assert_eq!(missing.json(), json!({ "data": { "_entities": [null] } }));

    for hidden in [
        ("Project", sample::LIGHTING),
        ("Project", sample::GROCERY_TAX),
        ("Project", "no id at all"),
        ("Client", sample::GROCERY),
        ("Client", sample::WIRING),
        ("Message", sample::LIGHTING_TEXT),
        ("Message", sample::INBOX_TEXT),
        ("User", sample::OWNER),
        ("User", sample::BUERO),
    ] {
        assert_eq!(resolve(&monteur, &[hidden]).await.body, missing.body, "{hidden:?}");
    }
}

#[tokio::test]
async fn a_denied_field_of_an_entity_stays_denied() {
    let app = subgraph().await;
    let query = "query ($references: [_Any!]!) {
        _entities(representations: $references) { ... on Project { name budgetCents } }
    }";
    let monteur = app.caller("monteur").await;

    let response = monteur.query(query, references(&[("Project", sample::WIRING)])).await;

    let project = json!({ "name": "Backstube verkabeln", "budgetCents": null });
    assert_eq!(response.data("_entities.0"), project);
    assert_eq!(response.code(), "FORBIDDEN");
    assert_eq!(response.error()["path"], json!(["_entities", 0, "budgetCents"]));
}

#[tokio::test]
async fn an_anonymous_caller_gets_no_entity() {
    let app = subgraph().await;

    let response = resolve(&app.anonymous(), &[("Project", sample::WIRING)]).await;

    assert_eq!(response.code(), "UNAUTHENTICATED");
    assert!(!response.body.contains("Backstube"));
}

#[tokio::test]
async fn a_reference_to_what_is_no_entity_resolves_to_nothing() {
    let app = subgraph().await;
    let meister = app.caller("meister").await;

    for reference in [
        json!(1),
        json!({ "id": sample::WIRING }),
        json!({ "__typename": "Project" }),
        json!({ "__typename": "Project", "id": [sample::WIRING] }),
        json!({ "__typename": "Company", "id": sample::TRADES_COMPANY }),
    ] {
        let response = meister.query(ENTITIES, json!({ "references": [reference] })).await;
        assert_eq!(response.json()["data"]["_entities"][0], Value::Null, "{reference}");
        assert_ne!(response.code(), "INTERNAL", "{reference}");
    }
}

#[tokio::test]
async fn many_references_take_as_many_statements_as_one() {
    let app = subgraph().await;
    let meister = app.caller("meister").await;
    let ids: Vec<_> = (0..300).map(|_| uuid::Uuid::now_v7().to_string()).collect();
    let project = |id| json!({ "type": "project", "id": id, "companyId": sample::TRADES_COMPANY, "name": "Site" });
    app.db.import(&ids.iter().map(project).collect::<Vec<_>>()).await;
    let statements_for = async |count: usize| {
        let keys: Vec<_> = ids[..count].iter().map(|id| ("Project", id.as_str())).collect();
        let before = app.server.metric("fieldgate_sql_statements_total").await;
        let names = resolve(&meister, &keys).await.data("_entities.*.name");
        assert_eq!(names, json!(vec!["Site"; count]));
        app.server.metric("fieldgate_sql_statements_total").await - before
    };

    assert_eq!(statements_for(1).await, statements_for(300).await);
}

#[tokio::test]
async fn references_multiply_the_rows_below_them() {
    let app = TestApp::with_flags(&["--federation", "--max-rows", "110"]).await;
    let meister = app.caller("meister").await;
    let query = "query ($references: [_Any!]!) {
        _entities(representations: $references) { ... on Project { messages { nodes { id } } } }
    }";
    let wiring = ("Project", sample::WIRING);

    meister.query(query, references(&[wiring; 2])).await.ok();
    assert_past_limit(&meister.query(query, references(&[wiring; 3])).await, "max-rows");
}

#[tokio::test]
async fn the_gateway_is_given_the_schema_that_the_command_prints() {
    let app = subgraph().await;

    let served = app.anonymous().run("{ _service { sdl } }").await.text("_service.sdl");

    let printed = Program::new(&["schema", "--federation"]).run().await.success();
    assert_eq!(served.trim(), printed.trim());
    assert_eq!(served.matches(r#"@key(fields: "id")"#).count(), 4);
}

#[tokio::test]
async fn without_the_flag_there_is_no_subgraph() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;

    for response in [
        meister.run("{ _service { sdl } }").await,
        resolve(&meister, &[("Project", sample::WIRING)]).await,
    ] {
        assert_request_error(&response, "GRAPHQL_VALIDATION_FAILED");
    }
}
