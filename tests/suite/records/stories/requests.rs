//! What every request can rely on holds for records too.

use serde_json::json;

use super::*;
use crate::support::sample::{BAKERY, MISSING, WIRING};

#[tokio::test]
async fn a_repeat_under_an_idempotency_key_writes_nothing() {
    let app = timesheets().await;
    let buero = app.caller("buero").await;
    let mutations = format!(
        r#"mutation {{
            createInvoice(input: {{ clientId: "{BAKERY}", number: "3", invoiceLines: [{{ text: "Kabel", amountCents: 1 }}] }}) {{
                id invoiceLines {{ nodes {{ id }} }}
            }}
            createTimeEntry(input: {{ projectId: "{WIRING}", day: "2026-12-03", minutes: 5 }}) {{ id }}
            updateTimeEntry(id: "{DRAFT}", input: {{ minutes: 7 }}) {{ minutes updatedAt }}
            deleteInvoice(id: "{DRAFT_INVOICE}")
        }}"#
    );
    let keyed = buero.with_header("Idempotency-Key", "the key");

    let first = keyed.run(&mutations).await.ok();

    assert_eq!(keyed.run(&mutations).await.body, first.body);
    assert_eq!(count(&buero, "timeEntries").await, 7);
    assert_eq!(count(&buero, "activity").await, 5);
}

#[tokio::test]
async fn an_update_from_a_stale_form_is_a_conflict() {
    let app = timesheets().await;
    let monteur = app.caller("monteur").await;
    let read =
        async || monteur.run_with("{ timeEntry(id: ?) { updatedAt note } }", &[DRAFT]).await.ok();
    let save = async |note, seen: &str| {
        let text = "mutation { updateTimeEntry(id: ?, input: { note: ? }, ifUpdatedAt: ?) { id } }";
        monteur.run_with(text, &[DRAFT, note, seen]).await.code()
    };
    let seen = read().await.text("timeEntry.updatedAt");

    assert_eq!(save("First", &seen).await, "OK");
    assert_eq!(save("Second", &seen).await, "CONFLICT");

    assert_eq!(read().await.data("timeEntry.note"), "First");
    assert_eq!(save("Second", &read().await.text("timeEntry.updatedAt")).await, "OK");
}

#[tokio::test]
async fn an_entity_is_resolved_under_its_rules() {
    let app = timesheets_with(&[], &["--federation"]).await;
    let query = "query ($references: [_Any!]!) {
        _entities(representations: $references) { ... on TimeEntry { minutes } ... on Invoice { number } }
    }";
    let keys = [
        ("TimeEntry", DRAFT),
        ("TimeEntry", COLLEAGUES),
        ("TimeEntry", MISSING),
        ("Invoice", SENT_INVOICE),
        ("Invoice", DRAFT),
    ];
    let references = keys.map(|(of, id)| json!({ "__typename": of, "id": id }));
    let resolve = async |name| {
        app.caller(name)
            .await
            .query(query, json!({ "references": references }))
            .await
            .ok()
            .data("_entities")
    };

    assert_eq!(resolve("monteur").await, json!([{ "minutes": 120 }, null, null, null, null]));
    assert_eq!(
        resolve("meister").await,
        json!([{ "minutes": 120 }, { "minutes": 240 }, null, { "number": "2026-001" }, null])
    );
}

#[tokio::test]
async fn an_operator_whose_variable_is_left_out_is_no_condition() {
    let app = timesheets().await;
    let meister = app.caller("meister").await;
    let query =
        "query ($from: Date) { timeEntries(filter: { day: { gte: $from } }) { totalCount } }";

    assert_eq!(meister.query(query, json!({})).await.data("timeEntries.totalCount"), 6);
    assert_eq!(
        meister.query(query, json!({ "from": "2026-12-01" })).await.data("timeEntries.totalCount"),
        3
    );
    assert_eq!(meister.query(query, json!({ "from": null })).await.code(), "BAD_USER_INPUT");
    assert_eq!(meister.query(query, json!({ "from": "1.12.2026" })).await.code(), "BAD_USER_INPUT");
}

#[tokio::test]
async fn the_number_of_statements_does_not_depend_on_the_number_of_rows() {
    let app = timesheets().await;
    let buero = app.caller("buero").await;
    let counted = async |request: &dyn Fn() -> Value| {
        let before = app.server.metric("fieldgate_sql_statements_total").await;
        let answer = buero.post(&request()).await.ok();
        (app.server.metric("fieldgate_sql_statements_total").await - before, answer)
    };
    let everything = || {
        json!({ "query": "{ invoices(first: 40) { totalCount nodes {
            canEdit canDelete editableFields canCreateInvoiceLine client { name } createdBy { name }
            invoiceLines(first: 2) { totalCount nodes { text canEdit invoice { number } } }
            invoiceLineTotals { sum { amountCents } }
            timeEntries(first: 2) { nodes { editableFields project { name canCreateTimeEntry } } }
            timeEntryTotals(groupBy: [PROJECT]) { key { project { name } } count }
        } } }" })
    };
    let new_invoice = |number: usize, lines: usize| {
        let lines = vec![json!({ "text": "Kabel", "amountCents": 1 }); lines];
        json!({
            "query": "mutation ($input: CreateInvoiceInput!) { row: createInvoice(input: $input) { id } }",
            "variables": { "input": { "clientId": BAKERY, "number": number.to_string(), "invoiceLines": lines } },
        })
    };
    let deletion = |created: &Response| json!({ "query": format!("mutation {{ deleteInvoice(id: {}) }}", created.data("row.id")) });

    // A request that is held up reads its rights again, so each count is the least of several.
    let to_read = async || {
        let mut least = u64::MAX;
        for _ in 0..5 {
            least = least.min(counted(&everything).await.0);
        }
        least
    };
    let to_create_and_delete = async |lines| {
        let mut least = (u64::MAX, u64::MAX);
        for _ in 0..5 {
            let (to_create, created) = counted(&|| new_invoice(100, lines)).await;
            let (to_delete, _) = counted(&|| deletion(&created)).await;
            least = (least.0.min(to_create), least.1.min(to_delete));
        }
        least
    };

    let for_two = to_read().await;
    assert_eq!(to_create_and_delete(50).await, to_create_and_delete(1).await);

    for number in 0..28 {
        let invoice = buero.post(&new_invoice(number, 3)).await.ok().data("row.id");
        let project =
            create(&buero, "Project", json!({ "name": "Site" })).await.ok().data("row.id");
        let entry = json!({ "projectId": project, "day": "2026-12-03", "minutes": 5, "invoiceId": invoice });
        create(&buero, "TimeEntry", entry).await.ok();
    }
    assert_eq!(buero.post(&everything()).await.data("invoices.totalCount"), 30);
    assert!(for_two > 0);
    assert_eq!(to_read().await, for_two);
}
