//! In a firm a refusal is concealed: what is denied looks as if it were not there.

use serde_json::json;

use crate::support::TestApp;
use crate::support::sample::*;

#[tokio::test]
async fn a_denied_query_or_field_is_null_with_no_error() {
    let app = TestApp::sample().await;
    let query = "{
        inbox { totalCount }
        project(id: ?) { name budgetCents internalNotes client { taxId } }
        ordered: projects(orderBy: { field: BUDGET, direction: ASC }) { totalCount }
        filtered: projects(filter: { minBudgetCents: 1 }) { totalCount }
    }";

    let answer = app.caller("worker").await.run_with(query, &[GROCERY_VAT]).await;

    let project = json!({ "name": "TVA T4 2026", "budgetCents": null, "internalNotes": null, "client": { "taxId": null } });
    assert_eq!(
        answer.json(),
        json!({ "data": { "inbox": null, "project": project, "ordered": null, "filtered": null } })
    );
}

#[tokio::test]
async fn a_denied_mutation_answers_like_a_missing_target() {
    let app = TestApp::sample().await;
    let delete = "mutation($id: ID!) { deleteProject(id: $id) }";

    let denied = app.caller("worker").await.query(delete, json!({ "id": GROCERY_VAT })).await;
    let missing = app.caller("owner").await.query(delete, json!({ "id": MISSING })).await;

    assert_eq!(denied.code(), "NOT_FOUND");
    assert_eq!(denied.body, missing.body);
}

#[tokio::test]
async fn the_manner_of_refusing_belongs_to_the_company_and_not_to_the_user() {
    let app = TestApp::sample().await;
    let user = app.caller("monteur").await;
    let mention = r#"mutation { postMessage(input: { body: "x", mentionIds: [?] }) { id } }"#;

    for (company, read, write) in
        [(TRADES_COMPANY, "FORBIDDEN", "FORBIDDEN"), (FIRM_COMPANY, "OK", "NOT_FOUND")]
    {
        let caller = user.in_company(company);
        assert_eq!(caller.run("{ colleagues { totalCount } }").await.code(), read);
        assert_eq!(caller.run_with(mention, &[MONTEUR]).await.code(), write);
    }
}

#[tokio::test]
async fn platform_operations_and_invalid_input_are_not_concealed() {
    let app = TestApp::sample().await;
    let worker = app.caller("worker").await;

    assert_eq!(worker.run("{ companies { totalCount } }").await.code(), "FORBIDDEN");
    assert_eq!(
        worker.run_with("mutation { deleteUser(id: ?) }", &[OWNER]).await.code(),
        "FORBIDDEN"
    );
    assert_eq!(
        worker.run("{ projects(first: 201) { totalCount } }").await.code(),
        "BAD_USER_INPUT"
    );
}

#[tokio::test]
async fn a_caller_with_no_company_borrows_a_profile_s_texts_but_not_its_concealment() {
    let overlay =
        "profiles.dispatch.refusals = 'concealed'\nfields.Viewer.member = 'message:mention'";
    let app = TestApp::with_policy(overlay).await;
    let query = "{ viewer { member { role } } }";

    assert_eq!(app.caller("no-company").await.run(query).await.code(), "FORBIDDEN");
    assert_eq!(app.caller("viewer").await.run(query).await.ok().data("viewer.member"), json!(null));
}
