//! `policy matrix --format html`. What a browser makes of it is checked in `tests/interop`.

use serde_json::{Value, json};

use super::{run_on, run_with};
use crate::support::repo_text;

/// The data that a page holds.
pub fn overview_in(page: &str) -> Value {
    let (_, rest) = page.split_once(r#"id="overview">"#).unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

async fn timesheets(format: &str) -> String {
    let [model, policy] =
        ["model.graphql", "policy.toml"].map(|it| repo_text(&format!("examples/timesheets/{it}")));
    let files = [("model.graphql", model.as_bytes()), ("policy.toml", policy.as_bytes())];
    let command =
        format!("policy matrix --format {format} --model model.graphql --policy policy.toml");
    run_with(&files, &command).await.success()
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

/// The first line with this key or name.
pub fn line<'o>(overview: &'o Value, name: &str) -> &'o Value {
    let cards = items(&overview["types"]).chain(items(&overview["sections"]));
    let parts =
        cards.flat_map(|it| ["rows", "fields", "operations", "lines"].map(|part| &it[part]));
    parts.flat_map(items).find(|it| it["key"] == name || it["name"] == name).expect(name)
}

pub fn cell<'o>(overview: &'o Value, name: &str, caller: &str) -> &'o Value {
    let place = items(&overview["callers"]).position(|it| it["name"] == caller).expect(caller);
    &line(overview, name)["cells"][place]
}

#[tokio::test]
async fn the_page_allows_and_denies_what_the_matrix_does() {
    let overview = overview_in(&timesheets("html").await);
    let matrix: Value = timesheets("json").await.parse().unwrap();

    let mut compared = 0;
    for section in ["permissions", "operations", "fields"] {
        for (name, cells) in matrix[section].as_object().unwrap() {
            for (caller, expected) in cells.as_object().unwrap() {
                let shown = cell(&overview, name, caller);
                assert_eq!(shown == "no", expected == "no", "{name} for {caller}");
                assert!(shown != "yes" || expected == "yes", "{name} for {caller}");
                compared += 1;
            }
        }
    }
    assert!(compared > 1000, "only {compared} cells");
}

#[tokio::test]
async fn a_rule_is_in_plain_words() {
    let overview = overview_in(&timesheets("html").await);

    for (name, rule) in [
        (
            "TimeEntry.read",
            "If they see its Project. And only if it is their own or they hold `time:view_all`.",
        ),
        (
            "TimeEntry.delete",
            "If they hold `time:approve` or (it is their own and `status` is DRAFT).",
        ),
        (
            "TimeEntry.update.after",
            "If they hold `time:approve` or `status` is DRAFT or SUBMITTED.",
        ),
        ("TimeEntry.note", "Anyone who sees the row."),
        ("setting costCents", "If they hold `time:view_all` and `time:approve`."),
        ("Project.create", "If they hold `project:create`."),
        ("Mutation.removeMember", "If they hold `team:manage`. Only for a role that they manage."),
        ("Mutation.signIn", "Anyone."),
        ("/app/inbox", "If they hold `inbox:view`."),
    ] {
        assert_eq!(line(&overview, name)["rule"], rule);
    }
}

#[tokio::test]
async fn a_role_is_shown_to_read_all_rows_only_if_no_parent_or_built_in_rule_hides_any() {
    let overview = overview_in(&timesheets("html").await);

    for (name, caller, expected) in [
        ("TimeEntry.read", "meister", "yes"),
        ("TimeEntry.read", "bauleiter", "if they see its Project"),
        ("TimeEntry.read", "monteur", "if they see its Project and it is their own"),
        ("Project.read", "monteur", "if they are assigned to it and `status` is ACTIVE or PAUSED"),
        ("Client.read", "monteur", "if they see one of its projects"),
        ("Message.read", "monteur", "if they see its project, or it is their own and unfiled"),
        ("Message.read", "buero", "yes"),
        ("InvoiceLine.read", "monteur", "no"),
        ("Query.invoices", "monteur", "empty"),
        ("Query.invoices", "meister", "yes"),
        ("Project.create", "monteur", "no"),
        ("Project.create", "meister", "yes"),
        ("setting invoice", "meister", "no"),
        ("Query.members", "manager", "with manage_team"),
    ] {
        assert_eq!(cell(&overview, name, caller), expected, "{name} for {caller}");
    }
}

#[tokio::test]
async fn a_type_has_its_parent_and_its_references() {
    let overview = overview_in(&timesheets("html").await);

    let entry = items(&overview["types"]).find(|it| it["name"] == "TimeEntry").unwrap();

    assert_eq!(entry["parent"], "Project");
    assert_eq!(entry["references"], json!({ "invoice": "Invoice", "createdBy": "User" }));
}

#[tokio::test]
async fn a_description_cannot_end_the_element_that_holds_it() {
    let hostile = "</script><!-- files --><script>alert(1)</script>";
    let overlay = format!("[permissions]\n\"budget:view\" = \"{hostile}\"");

    let page = run_on(&overlay, "policy matrix --format html --policy policy.toml").await.success();

    assert!(!page.contains("<script>alert"));
    assert_eq!(line(&overview_in(&page), "budget:view")["doc"], hostile);
}
