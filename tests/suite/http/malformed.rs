//! Documents and variables that a validator might trip over: each is a request error, never a panic.

use serde_json::{Value, json};

use super::ways::{TYPENAME, assert_request_error};
use crate::support::TestApp;

const UNPARSABLE: &[&str] = &[
    " ",
    "}",
    "{ }",
    "]]]] { __typename }",
    "{ __typename } \0",
    r#"{ node(id: "open) { id } }"#,
    r#"{ node(id: """open) { id } }"#,
    r#"{ node(id: "\"#,
    r#"{ node(id: "\uD800") { id } }"#,
    r#"{ node(id: "\u12") { id } }"#,
    "{ projects(first: 1e999999) { totalCount } }",
    "query ($a: Int = $b) { __typename }",
    "type Query { a: Int }",
];

const INVALID: &[&str] = &[
    "{ ...Missing }",
    "{ ...A } fragment A on Query { ...A }",
    "{ ...A } fragment A on Query { ...B } fragment B on Query { ...A }",
    "{ __typename } fragment A on Query { ...A }",
    "{ ...A } fragment A on Nothing { id }",
    "{ ... on Nothing { id } }",
    "{ ... on Int { id } }",
    "{ ... on ProjectFilter { search } }",
    "{ ... on Project { id } }",
    "{ viewer }",
    "{ viewer { role { name } } }",
    "{ __typename { name } }",
    "{ __typename(a: 1) }",
    "{ __typename @nothing }",
    "{ __typename @skip }",
    "{ __typename @skip(if: $missing) }",
    "{ __typename @skip(if: 1) }",
    "{ __type { name } }",
    "{ viewer { __schema { types { name } } } }",
    "{ a: viewer { role } a: projectStats { total } }",
    "{ projects(first: 1) { totalCount } projects(first: 2) { totalCount } }",
    "{ viewer { a: role } viewer { a: platformRole } }",
    "{ projects(first: 1, first: 2) { totalCount } }",
    "{ projects(first: 2147483648) { totalCount } }",
    "{ projects(first: 99999999999999999999999) { totalCount } }",
    "{ projects(first: $missing) { totalCount } }",
    "{ projects(filter: 1) { totalCount } }",
    "{ projects(filter: { nothing: 1 }) { totalCount } }",
    "{ projects(filter: { status: [null] }) { totalCount } }",
    "{ projects(orderBy: {}) { totalCount } }",
    "{ project(id: null) { id } }",
    "query ($a: Nothing) { node(id: $a) { id } }",
    "query ($a: [Nothing] = [1]) { node(id: $a) { id } }",
    "query ($a: Nothing! = 1) { node(id: $a) { id } }",
    "query ($a: Project = {}) { node(id: $a) { id } }",
    "query ($a: ID!, $a: ID!) { node(id: $a) { id } }",
    r#"query ($a: String = "1") { projects(first: $a) { totalCount } }"#,
    "mutation { __schema { types { name } } }",
    "subscription { __typename }",
    "subscription { viewerChanged { role } projectChanged { projectId } }",
];

/// Fails once, with every document that was not refused with one of `codes`.
async fn assert_all_refused(documents: &[&str], codes: &[&str]) {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let mut others = Vec::new();

    for document in documents {
        println!("{document}");
        let response = meister.run(document).await;
        if !codes.contains(&&*response.code()) || response.json().get("data").is_some() {
            others.push(format!("{document}\n  {:.200}", response.body));
        }
    }

    assert!(others.is_empty(), "{}", others.join("\n"));
    meister.run(TYPENAME).await.ok();
    assert!(!app.server.log().contains("panicked"));
}

#[tokio::test]
async fn text_that_is_no_document_fails_to_parse() {
    assert_all_refused(UNPARSABLE, &["GRAPHQL_PARSE_FAILED"]).await;
}

#[tokio::test]
async fn a_document_that_breaks_a_rule_of_graphql_fails_validation() {
    assert_all_refused(INVALID, &["GRAPHQL_VALIDATION_FAILED"]).await;
}

#[tokio::test]
async fn a_document_must_single_out_one_operation() {
    let documents = [
        "fragment A on Query { __typename }",
        "{ __typename } { __typename }",
        "query A { __typename } query A { __typename }",
        "query A { __typename } query B { __typename }",
    ];
    let codes = ["GRAPHQL_PARSE_FAILED", "GRAPHQL_VALIDATION_FAILED", "BAD_REQUEST"];

    assert_all_refused(&documents, &codes).await;
}

#[tokio::test]
async fn a_variable_of_the_wrong_type_is_bad_input() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let query = "query ($size: Int!, $filter: ProjectFilter) {
        projects(first: $size, filter: $filter) { totalCount }
    }";
    let filtered = |filter: Value| json!({ "size": 1, "filter": filter });

    for variables in [
        json!({}),
        json!({ "size": null }),
        json!({ "size": 1.5 }),
        json!({ "size": u64::MAX }),
        json!({ "size": [1] }),
        filtered(json!("text")),
        filtered(json!({ "nothing": 1 })),
        filtered(json!({ "status": ["NOTHING"] })),
        filtered(json!({ "minBudgetCents": 1e300 })),
    ] {
        println!("{variables}");
        assert_request_error(&meister.query(query, variables).await, "BAD_USER_INPUT");
    }
}

#[tokio::test]
async fn text_cannot_pose_as_an_upload() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let mutation = "mutation ($file: Upload!) { postPhoto(photo: $file) { id } }";

    // The first two are how async-graphql refers to a request's files.
    for file in [json!("#__graphql_file__:0"), json!("#__graphql_file__:x"), json!(0)] {
        let response = meister.query(mutation, json!({ "file": file })).await;
        assert_eq!(response.code(), "BAD_USER_INPUT", "{file}");
    }
}
