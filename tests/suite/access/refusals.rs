//! The order of the checks, and the words and languages of a refusal.

use std::collections::BTreeSet;

use serde_json::json;

use super::records::id;
use crate::support::sample::*;
use crate::support::{Caller, TestApp};

const RENAME: &str = "mutation { updateProject(id: ?, input: { name: ? }) { id } }";

async fn message(caller: &Caller, project: &str) -> String {
    let error = caller.run_with(RENAME, &[project, ""]).await.error();
    error["message"].as_str().unwrap().to_owned()
}

#[tokio::test]
async fn the_first_check_that_fails_decides() {
    let app = TestApp::sample().await;
    let viewer_there =
        json!({ "type": "membership", "companyId": SUSPENDED_COMPANY, "userId": VIEWER });
    app.db.import(&[viewer_there]).await;
    let (viewer, admin) = (app.caller("viewer").await, app.caller("admin").await);

    // Each request also fails every later check.
    for (caller, project, code) in [
        (app.anonymous().in_company(MISSING), MISSING, "UNAUTHENTICATED"),
        (viewer.in_company(MISSING), MISSING, "NO_ACTIVE_COMPANY"),
        (viewer.in_company(SUSPENDED_COMPANY), MISSING, "FORBIDDEN"),
        (admin.in_company(SUSPENDED_COMPANY), MISSING, "COMPANY_READ_ONLY"),
        (admin.clone(), MISSING, "NOT_FOUND"),
        (admin.clone(), HARBOUR_LINE, "BAD_USER_INPUT"),
    ] {
        let answer = caller.run_with(RENAME, &[project, ""]).await;
        assert_eq!(answer.code(), code);
        assert_eq!(answer.error()["path"], json!(["updateProject"]));
        assert_eq!(answer.json()["data"], json!({ "updateProject": null }));
    }
}

#[tokio::test]
async fn a_hidden_row_in_the_input_comes_before_invalid_input() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;

    for field in [
        r#"createProject(input: { name: "", clientId: ? })"#,
        r#"createProject(input: { name: "", memberIds: [?] })"#,
        r#"createClient(input: { name: "", responsibleId: ? })"#,
        r#"postMessage(input: { body: "", mentionIds: [?] })"#,
    ] {
        let answer =
            meister.run_with(&format!("mutation {{ {field} {{ id }} }}"), &[MISSING]).await;
        assert_eq!(answer.code(), "NOT_FOUND", "{field}");
    }
}

#[tokio::test]
async fn a_refusal_says_nothing_about_whether_the_target_exists() {
    let app = TestApp::sample().await;
    let monteur = app.caller("monteur").await;
    let delete = async |id| {
        monteur.query("mutation($id: ID!) { deleteProject(id: $id) }", json!({ "id": id })).await
    };

    let visible = delete(WIRING).await;

    assert_eq!(visible.code(), "FORBIDDEN");
    for id in [LIGHTING, MISSING, "nonsense"] {
        assert_eq!(delete(id).await.body, visible.body);
    }
}

#[tokio::test]
async fn accept_language_picks_the_language_and_otherwise_the_profile_does() {
    let app = TestApp::sample().await;
    let (meister, owner) = (app.caller("meister").await, app.caller("owner").await);
    let (german, french, english) = ("Nicht gefunden.", "Introuvable.", "Not found.");

    assert_eq!(message(&meister, MISSING).await, german);
    assert_eq!(message(&app.caller("admin").await, MISSING).await, german);
    assert_eq!(message(&owner, MISSING).await, french);
    assert_eq!(message(&app.anonymous(), MISSING).await, "Please sign in again.");
    for (header, expected) in [
        ("en", english),
        ("DE-ch", german),
        ("es, en-GB;q=0.8, de;q=0.5", english),
        ("en;q=0.2, de;q=0.9", german),
        ("en;q=0", french),
        ("es", french),
        ("*", french),
        (";;q=,", french),
    ] {
        assert_eq!(message(&owner.speaking(header), MISSING).await, expected, "{header}");
    }
}

#[tokio::test]
async fn each_refusal_has_its_own_text_in_each_language_and_names_nothing_internal() {
    let app = TestApp::sample().await;
    let (admin, viewer) = (app.caller("admin").await, app.caller("viewer").await);
    let refused = [
        (app.anonymous(), HARBOUR_LINE),
        (admin.in_company(MISSING), HARBOUR_LINE),
        (viewer, HARBOUR_LINE),
        (admin.in_company(SUSPENDED_COMPANY), SUSPENDED_LINE),
        (admin.clone(), &id(1)),
        (admin, HARBOUR_LINE),
    ];

    let mut texts = BTreeSet::new();
    for (caller, project) in &refused {
        for language in ["de", "fr", "en"] {
            let error = caller.speaking(language).run_with(RENAME, &[project, ""]).await.error();
            let shown = format!("{} {}", error["message"], error["extensions"]).to_lowercase();
            for internal in ["viewer", "admin", "project:", "project_", "projects", project] {
                assert!(!shown.contains(internal), "{shown}");
            }
            texts.insert(error["message"].to_string());
        }
    }
    assert_eq!(texts.len(), refused.len() * 3, "{texts:#?}");
}

#[tokio::test]
async fn deleting_oneself_is_refused_in_the_words_of_any_other_denial() {
    let app = TestApp::sample().await;
    let delete = "mutation { deleteUser(id: ?) }";

    for (name, code) in [("platform-admin", "SELF_DELETE_FORBIDDEN"), ("admin", "FORBIDDEN")] {
        let answer = app.caller(name).await.run_with(delete, &[PLATFORM_ADMIN]).await;
        assert_eq!(answer.code(), code);
        assert_eq!(answer.error()["message"], "Keine Berechtigung für diese Aktion.");
    }
}

#[tokio::test]
async fn the_log_names_the_role_and_the_permission_of_a_denial() {
    let app = TestApp::with_flags(&["--log-level", "debug"]).await;

    app.caller("monteur").await.run_with("mutation { deleteProject(id: ?) }", &[WIRING]).await;

    let line = app.server.wait_for_log("project:delete").await;
    assert!(line.to_lowercase().contains("monteur"), "{line}");
}
