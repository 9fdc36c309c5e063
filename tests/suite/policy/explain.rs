//! `policy explain`.

use serde_json::json;

use super::MONTEUR_SEES_INTERNALS;
use crate::support::{Database, Output, TestApp, sample};

async fn sample_data() -> Database {
    let db = Database::new().await;
    db.import_sample().await;
    db
}

async fn explain(db: &Database, name: &str, rest: &[&str]) -> Output {
    let email = format!("{name}@example.com");
    db.command(&[&["policy", "explain", &email], rest].concat()).run().await
}

#[track_caller]
fn assert_says(output: Output, decision: &str, reasons: &[&str]) {
    let text = output.success();
    assert!(text.starts_with(decision), "{text}");
    for reason in reasons {
        assert!(text.contains(reason), "nothing of {reason:?} in:\n{text}");
    }
}

#[tokio::test]
async fn the_decision_is_the_one_that_the_server_makes() {
    let app = TestApp::sample().await;
    for name in ["monteur", "meister", "worker"] {
        let caller = app.caller(name).await;
        for (type_name, field, id) in [
            ("Project", "address", sample::WIRING),
            ("Project", "address", sample::LIGHTING),
            ("Project", "budgetCents", sample::WIRING),
            ("Client", "name", sample::GARAGE),
            ("Client", "name", sample::GROCERY),
            ("Message", "body", sample::INBOX_TEXT),
            ("User", "phone", sample::MONTEUR),
        ] {
            let query = format!(
                "query($id: ID!) {{ node(id: $id) {{ ... on {type_name} {{ {field} }} }} }}"
            );
            let value = &caller.query(&query, json!({ "id": id })).await.data("node")[field];

            let output =
                explain(&app.db, name, &[&format!("{type_name}.{field}"), "--id", id]).await;

            assert_says(output, if value.is_null() { "denied" } else { "allowed" }, &[]);
        }
    }
}

#[tokio::test]
async fn it_names_the_role_the_rule_the_assignment_and_the_sql_condition() {
    let db = sample_data().await;
    let ask = async |field, id| explain(&db, "monteur", &[field, "--id", id]).await;

    assert_says(
        ask("Project.budgetCents", sample::WIRING).await,
        "denied",
        &["monteur", "project:view_internal"],
    );
    assert_says(
        ask("Project.name", sample::WIRING).await,
        "allowed",
        &["assigned", "EXISTS", "project_members"],
    );
    assert_says(
        ask("Project.name", sample::LIGHTING).await,
        "denied",
        &["assigned", "project_members"],
    );
}

#[tokio::test]
async fn it_names_the_toggle_and_the_managed_role() {
    let db = sample_data().await;
    let rate_of = async |id| explain(&db, "manager", &["Member.hourlyRateCents", "--id", id]).await;

    assert_says(explain(&db, "manager", &["Query.members"]).await, "allowed", &["manage_team"]);
    assert_says(
        explain(&db, "manager", &["Mutation.configurePortal"]).await,
        "denied",
        &["configure_portal"],
    );
    assert_says(rate_of(sample::WORKER).await, "allowed", &["manages"]);
    assert_says(rate_of(sample::OWNER).await, "denied", &["manages"]);
}

#[tokio::test]
async fn it_follows_the_company_and_the_overlay_that_it_is_given() {
    let db = sample_data().await;
    let policy = db.write_file("policy.toml", MONTEUR_SEES_INTERNALS);
    let in_firm = ["Project.name", "--id", sample::GROCERY_TAX, "--company", sample::FIRM_COMPANY];
    let suspended = ["Mutation.createProject", "--company", sample::SUSPENDED_COMPANY];

    assert_says(explain(&db, "monteur", &in_firm[..3]).await, "denied", &[]);
    assert_says(explain(&db, "monteur", &in_firm).await, "allowed", &["worker"]);
    assert_says(explain(&db, "admin", &suspended).await, "denied", &["read-only"]);
    assert_says(
        explain(&db, "former-monteur", &["Query.projects"]).await,
        "denied",
        &["no active company"],
    );
    assert_says(
        explain(&db, "monteur", &["Project.budgetCents", "--policy", &policy]).await,
        "allowed",
        &[],
    );
}

#[tokio::test]
async fn an_unknown_user_or_field_is_an_error_and_no_decision() {
    let db = sample_data().await;

    let user = explain(&db, "nobody", &["Project.name"]).await.failure();
    let field = explain(&db, "monteur", &["Project.adress"]).await.failure();

    assert!(user.contains("nobody@example.com"), "{user}");
    assert!(field.contains("did you mean `Project.address`"), "{field}");
}

#[tokio::test]
async fn an_operation_s_own_conditions_count() {
    let db = sample_data().await;
    for (name, operation, id, decision) in [
        ("monteur", "Mutation.setTranscript", sample::WIRING_VOICE, "allowed"),
        ("monteur", "Mutation.setTranscript", sample::WIRING_TEXT, "denied"),
        ("monteur", "Mutation.confirmMessageAssignment", sample::INBOX_VOICE, "allowed"),
        ("monteur", "Mutation.confirmMessageAssignment", sample::WIRING_VOICE, "denied"),
        ("platform-admin", "Mutation.deleteUser", sample::MONTEUR, "allowed"),
        ("platform-admin", "Mutation.deleteUser", sample::PLATFORM_ADMIN, "denied"),
        ("platform-admin", "Mutation.deleteUser", sample::PLATFORM_OWNER, "denied"),
    ] {
        assert_says(explain(&db, name, &[operation, "--id", id]).await, decision, &[]);
    }
}
