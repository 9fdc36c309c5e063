//! GraphQL over HTTP: methods, media types and status codes. tests/interop runs the full audit.

use reqwest::Method;
use reqwest::multipart::{Form, Part};
use serde_json::json;

use super::ways::{Operation, TYPENAME, Way, assert_request_error, post_form, post_text};
use crate::support::{PNG, Response, TestApp, sample};

const GRAPHQL_RESPONSE: &str = "application/graphql-response+json";
const CREATE: &str = r#"createClient(input: { name: "New" })"#;
const CREATED: &str = "SELECT count(*) FROM clients WHERE name = 'New'";

#[tokio::test]
async fn every_way_in_picks_the_named_operation_and_takes_variables() {
    let app = TestApp::sample().await;
    let monteur = app.caller("monteur").await;
    let operation =
        Operation::new("query A { __typename } query B($id: ID!) { project(id: $id) { name } }")
            .with("operationName", json!("B"))
            .with("variables", json!({ "id": sample::WALLBOX }));

    for way in Way::ALL {
        assert_eq!(
            way.send(&monteur, &operation).await.json(),
            json!({ "data": { "project": { "name": "Wallbox Mühlenweg" } } })
        );
    }
}

#[tokio::test]
async fn get_never_mutates() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let document = format!("query Read {{ __typename }} mutation Write {{ {CREATE} {{ id }} }}");
    let named = |name| Operation::new(&document).with("operationName", json!(name));

    let plain = Way::Get.run(&meister, &format!("mutation {{ {CREATE} {{ id }} }}")).await;
    Way::Get.send(&meister, &named("Read")).await.ok();
    let beside_a_query = Way::Get.send(&meister, &named("Write")).await;

    for refused in [plain, beside_a_query] {
        assert_eq!(refused.status, 405);
        assert!(refused.header("allow").unwrap().contains("POST"));
    }
    assert_eq!(app.db.count(CREATED).await, 0);
}

#[tokio::test]
async fn a_mutation_field_written_twice_runs_once() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let twice = format!(
        "mutation {{ {CREATE} {{ name }} {CREATE} {{ email }} ...Again }}
         fragment Again on Mutation {{ ... {{ {CREATE} {{ taxId }} }} }}"
    );

    for (way, runs) in Way::MUTATING.into_iter().zip(1..) {
        let merged = way.run(&meister, &twice).await.ok().data("createClient");
        assert_eq!(merged, json!({ "name": "New", "email": null, "taxId": null }));
        assert_eq!(app.db.count(CREATED).await, runs);
    }
}

#[tokio::test]
async fn a_request_error_has_the_status_that_its_media_type_asks_for() {
    let app = TestApp::sample().await;
    let paged = "query ($size: Int) { projects(first: $size) { totalCount } }";
    let cases = [
        (json!({ "query": "{" }), "GRAPHQL_PARSE_FAILED"),
        (json!({ "query": "{ nothing }" }), "GRAPHQL_VALIDATION_FAILED"),
        (json!({ "query": paged, "variables": { "size": "ten" } }), "BAD_USER_INPUT"),
    ];

    for (media_type, status) in [("application/json", 200), (GRAPHQL_RESPONSE, 400)] {
        for (body, code) in &cases {
            let response = app.anonymous().with_header("Accept", media_type).post(body).await;
            assert_request_error(&response, code);
            assert_eq!(response.status, status, "{body} as {media_type}");
            assert!(response.header("content-type").unwrap().starts_with(media_type));
        }
    }
}

#[tokio::test]
async fn a_denied_field_is_a_successful_response() {
    let app = TestApp::sample().await;
    let monteur = app.caller("monteur").await.with_header("Accept", GRAPHQL_RESPONSE);

    let response = monteur.run("{ projects { nodes { budgetCents } } }").await;

    assert_eq!(response.status, 200);
    assert_eq!(response.code(), "FORBIDDEN");
}

#[tokio::test]
async fn other_methods_and_media_types_are_refused() {
    let app = TestApp::sample().await;
    let caller = app.anonymous();
    let body = json!({ "query": TYPENAME });

    for method in [Method::PUT, Method::PATCH, Method::DELETE] {
        let response = Response::to(caller.request(method, "/graphql").json(&body)).await;
        assert_eq!(response.status, 405);
    }
    for media_type in ["text/plain", "application/x-www-form-urlencoded"] {
        assert_eq!(post_text(&caller, media_type, body.to_string()).await.status, 415);
    }
    assert_eq!(caller.with_header("Accept", "application/xml").post(&body).await.status, 406);
}

#[tokio::test]
async fn a_body_that_is_no_graphql_request_is_a_bad_request() {
    let app = TestApp::sample().await;
    let caller = app.anonymous().with_header("Accept", GRAPHQL_RESPONSE);
    let bodies: [&[u8]; 9] = [
        b"",
        b"null",
        b"{}",
        b"[]",
        b"{\"query\":",
        b"{\"query\":1}",
        b"{\"query\":\"{ __typename }\",\"variables\":[]}",
        b"{\"query\":\"{ __typename } #\xff\"}",
        b"{\"query\":\"{ __typename }\"} trailing",
    ];

    for body in bodies {
        println!("{}", body.escape_ascii());
        let response = post_text(&caller, "application/json", body).await;
        assert_request_error(&response, "BAD_REQUEST");
        assert_eq!(response.status, 400);
    }
}

#[tokio::test]
async fn a_multipart_request_whose_parts_do_not_fit_is_a_bad_request() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let operations = json!({
        "query": "mutation ($file: Upload!) { postPhoto(photo: $file) { id } }",
        "variables": { "file": null },
    });
    let mapped = |map| Form::new().text("operations", operations.to_string()).text("map", map);
    let photo = || Part::bytes(PNG).file_name("photo.png");
    let fitting = r#"{"0":["variables.file"]}"#;

    for form in [
        Form::new().text("map", fitting).part("0", photo()),
        mapped(fitting),
        mapped("no JSON").part("0", photo()),
        mapped(r#"{"0":["query"]}"#).part("0", photo()),
        mapped(r#"{"0":["variables.file.4000000000"]}"#).part("0", photo()),
    ] {
        let response = post_form(&meister, form).await;
        assert_request_error(&response, "BAD_REQUEST");
        assert_eq!(response.status, 400);
    }
    post_form(&meister, mapped(fitting).part("0", photo())).await.ok();
}
