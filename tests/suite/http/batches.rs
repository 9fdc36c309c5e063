//! A JSON array of operations is answered by an array, in order.

use serde_json::{Value, json};

use super::ways::{TYPENAME, assert_past_limit};
use crate::support::{TestApp, sample};

#[tokio::test]
async fn a_failed_operation_leaves_the_rest_of_its_batch_whole() {
    let app = TestApp::sample().await;
    let batch = json!([{ "query": "{ a: __typename }" }, { "query": "{" }, { "query": "{ b: __typename }" }]);

    let answers = app.anonymous().post(&batch).await.json();

    assert_eq!(answers[0], json!({ "data": { "a": "Query" } }));
    assert_eq!(answers[1]["errors"][0]["extensions"]["code"], "GRAPHQL_PARSE_FAILED");
    assert_eq!(answers[2], json!({ "data": { "b": "Query" } }));
}

#[tokio::test]
async fn a_right_lost_in_a_batch_is_gone_for_its_next_operation() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let read = json!({ "query": "{ projects { totalCount } }" });
    let step_down = json!({
        "query": "mutation ($id: ID!) { changeMemberRole(userId: $id, role: MONTEUR) { role } }",
        "variables": { "id": sample::MEISTER },
    });

    let answers = meister.post(&json!([read, step_down, read])).await.json();

    assert_eq!(answers[0]["data"]["projects"]["totalCount"], 3);
    assert_eq!(answers[2]["data"]["projects"]["totalCount"], 0);
}

#[tokio::test]
async fn a_batch_holds_ten_operations() {
    let app = TestApp::sample().await;
    let batch = |size| Value::from(vec![json!({ "query": TYPENAME }); size]);

    let answers = app.anonymous().post(&batch(10)).await.json();

    assert_eq!(answers, json!(vec![json!({ "data": { "__typename": "Query" } }); 10]));
    assert_past_limit(&app.anonymous().post(&batch(11)).await, "max-batch");
}

#[tokio::test]
async fn the_field_and_row_limits_hold_for_a_batch_as_a_whole() {
    let app = TestApp::with_flags(&["--max-fields", "6", "--max-rows", "100"]).await;
    let meister = app.caller("meister").await;
    let three_fields = json!({ "query": "{ viewer { role platformRole } }" });
    let page = |size| json!({ "query": format!("{{ projects(first: {size}) {{ totalCount }} }}") });

    for under in [json!([three_fields, three_fields]), json!([page(50), page(50)])] {
        let answers = meister.post(&under).await.json();
        assert!(answers[1]["data"].is_object(), "{answers}");
    }
    let seven_fields = json!([three_fields, three_fields, { "query": TYPENAME }]);
    assert_past_limit(&meister.post(&seven_fields).await, "max-fields");
    assert_past_limit(&meister.post(&json!([page(50), page(51)])).await, "max-rows");
}
