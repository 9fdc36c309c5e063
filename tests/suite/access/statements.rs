//! The number of SQL statements depends on the shape of a query, never on the number of rows.

use std::ops::Range;

use serde_json::{Value, json};

use super::records::{assignment, id, monteur, trades_row};
use crate::support::sample::*;
use crate::support::{Caller, Response, TestApp};

const HUB: usize = 9_000;

const EVERYTHING: &str = "fragment Everything on Project {
    name messageCount lastMessageAt createdBy { name } members { name active }
    client { name responsible { name } projectStats { total } projects(first: 1) { totalCount nodes { name } } }
    messages(first: 2) {
        totalCount pageInfo { hasNextPage }
        nodes { body author { name } mentions { name } project { name } }
    }
}";

/// Projects of `NEW_MONTEUR`, each with a colleague and three messages of its own, under `client`.
fn sites(numbers: Range<usize>, client: impl Fn(usize) -> usize) -> Vec<Value> {
    let mut records = Vec::new();
    for base in numbers.map(|number| number * 10) {
        let (project, user) = (id(base), id(base + 1));
        records.extend(monteur(base + 1));
        records.push(trades_row("client", base + 2, json!({ "responsibleId": user })));
        records.push(trades_row(
            "project",
            base,
            json!({ "clientId": id(client(base)), "createdById": user }),
        ));
        records.extend([assignment(&project, &user), assignment(&project, NEW_MONTEUR)]);
        for number in base + 3..base + 6 {
            let fields = json!({ "projectId": project, "authorId": user, "body": "x", "mentionIds": [user] });
            records.push(trades_row("message", number, fields));
        }
    }
    records
}

fn own_client(base: usize) -> usize {
    base + 2
}

async fn counted(app: &TestApp, caller: &Caller, operation: &str) -> (u64, Response) {
    let before = app.server.metric("fieldgate_sql_statements_total").await;
    let answer = caller.run(operation).await.ok();
    let statements = app.server.metric("fieldgate_sql_statements_total").await - before;
    assert!(statements > 0, "no statement was counted for {operation}");
    (statements, answer)
}

#[tokio::test]
async fn a_nested_query_takes_as_many_statements_for_100_projects_as_for_1() {
    let app = TestApp::sample().await;
    let caller = app.caller("new-monteur").await;
    let query = format!(
        "{{ projects(first: 100) {{ totalCount nodes {{ ...Everything }} }} }} {EVERYTHING}"
    );

    app.db.import(&sites(0..1, own_client)).await;
    let (for_one, one) = counted(&app, &caller, &query).await;
    app.db.import(&sites(1..100, own_client)).await;
    let (for_hundred, hundred) = counted(&app, &caller, &query).await;

    assert_eq!(one.data("projects.nodes.*.messageCount"), json!([3]));
    assert_eq!(hundred.data("projects.nodes.*.messageCount"), json!(vec![3; 100]));
    assert_eq!(for_hundred, for_one);
}

#[tokio::test]
async fn a_mutations_result_is_batched_too() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let rename = |name: &str| {
        let result = "projects(first: 100) { nodes { ...Everything } }";
        format!(
            r#"mutation {{ updateClient(id: "{}", input: {{ name: "{name}" }}) {{ {result} }} }} {EVERYTHING}"#,
            id(HUB)
        )
    };

    app.db
        .import(
            &[
                sites(0..1, |_| HUB),
                vec![trades_row("client", HUB, json!({ "responsibleId": BUERO }))],
            ]
            .concat(),
        )
        .await;
    let (for_one, _) = counted(&app, &meister, &rename("One")).await;
    app.db.import(&sites(1..100, |_| HUB)).await;
    let (for_hundred, hundred) = counted(&app, &meister, &rename("Hundred")).await;

    assert_eq!(hundred.data("updateClient.projects.nodes.*.messageCount"), json!(vec![3; 100]));
    assert_eq!(for_hundred, for_one);
}

/// dataloader cuts a batch at 200 keys unless it is told otherwise.
#[tokio::test]
async fn more_than_200_rows_on_one_level_are_still_one_batch() {
    let app = TestApp::sample().await;
    let caller = app.caller("new-monteur").await;
    let query =
        "{ projects(first: 100) { nodes { messages(first: 3) { nodes { mentions { name } } } } } }";

    app.db.import(&sites(0..1, own_client)).await;
    let (for_three, _) = counted(&app, &caller, query).await;
    app.db.import(&sites(1..100, own_client)).await;
    let (for_three_hundred, answer) = counted(&app, &caller, query).await;

    assert_eq!(answer.body.matches("User ").count(), 300);
    assert_eq!(for_three_hundred, for_three);
}

#[tokio::test]
async fn nothing_is_loaded_or_counted_unless_it_is_selected() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let cost = async |selection: &str| {
        counted(&app, &meister, &format!("{{ projects(first: 1) {{ {selection} }} }}")).await.0
    };

    let bare = cost("nodes { name }").await;

    assert!(cost("totalCount nodes { name }").await > bare);
    assert!(cost("nodes { name members { name } }").await > bare);
    assert_eq!(cost("totalCount").await, bare);
    assert_eq!(
        cost("totalCount @skip(if: true) nodes { name members @include(if: false) { name } }")
            .await,
        bare
    );
    assert_eq!(
        cost("nodes { name canEdit } edges { cursor } pageInfo { hasNextPage }").await,
        bare
    );
}

/// Up to 1,000 rows, PostgreSQL gets a message, its mentions and its log entry as one statement.
#[tokio::test]
async fn a_message_keeps_all_its_mentions_however_many_statements_they_take() {
    let app = TestApp::sample().await;
    app.db.import(&Vec::from_iter((0..1_200).flat_map(monteur))).await;
    let meister = app.caller("meister").await;
    let post = "mutation($ids: [ID!]) { postMessage(input: { body: \"All\", mentionIds: $ids }) { mentions { id } } }";

    for count in [998, 1_200] {
        let answer =
            meister.query(post, json!({ "ids": Vec::from_iter((0..count).map(id)) })).await;
        assert_eq!(answer.ok().data("postMessage.mentions").as_array().unwrap().len(), count);
    }

    assert_eq!(app.db.count("SELECT count(*) FROM activity").await, 2);
}
