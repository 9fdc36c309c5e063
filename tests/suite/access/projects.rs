//! Which projects a caller sees, on every path that leads to one.

use serde_json::{Value, json};

use crate::support::TestApp;
use crate::support::sample::*;

#[tokio::test]
async fn each_user_of_the_sample_sees_their_own_projects() {
    let app = TestApp::sample().await;
    let all_sites = json!([WALLBOX, LIGHTING, WIRING]);
    let all_routes = json!([SCHOOL_RUN, HARBOUR_LINE]);
    let all_declarations = json!([GARAGE_VAT, GROCERY_TAX, GROCERY_VAT]);

    for (name, role, projects) in [
        ("meister", "MEISTER", &all_sites),
        ("buero", "BUERO", &all_sites),
        ("monteur", "MONTEUR", &json!([WALLBOX, WIRING])),
        ("new-monteur", "MONTEUR", &json!([])),
        ("admin", "ADMIN", &all_routes),
        ("dispatch", "DISPATCH", &all_routes),
        ("viewer", "VIEWER", &all_routes),
        ("owner", "OWNER", &all_declarations),
        ("manager", "MANAGER", &all_declarations),
        ("worker", "WORKER", &json!([GROCERY_VAT])),
    ] {
        let answer =
            app.caller(name).await.run("{ viewer { role } projects { nodes { id } } }").await.ok();
        assert_eq!(answer.data("viewer.role"), role, "{name}");
        assert_eq!(&answer.data("projects.nodes.*.id"), projects, "{name}");
    }
    for name in ["former-monteur", "no-company", "platform-admin", "platform-owner"] {
        let answer = app.caller(name).await.run("{ projects { totalCount } }").await;
        assert_eq!(answer.code(), "NO_ACTIVE_COMPANY", "{name}");
    }
}

#[tokio::test]
async fn a_monteur_sees_an_assigned_project_with_its_whole_timeline() {
    let app = TestApp::sample().await;
    let monteur = app.caller("monteur").await;

    let query = "{ project(id: ?) {
        name status address dueDate createdAt client { name } members { name active }
        messageCount lastMessageAt messages { totalCount nodes { kind status body author { name } } }
    } }";
    let answer = monteur.run_with(query, &[WIRING]).await.ok();

    let timeline = json!([
        { "kind": "VOICE", "status": "TRANSCRIBED", "body": "Unterverteilung ist gesetzt.", "author": { "name": "Monteur" } },
        { "kind": "TEXT", "status": "DONE", "body": "Schlüssel liegt im Laden.", "author": { "name": "Meister" } },
    ]);
    let members = json!([{ "name": "Früherer Monteur", "active": false }, { "name": "Monteur", "active": true }]);
    assert_eq!(answer.data("project.messages"), json!({ "totalCount": 2, "nodes": timeline }));
    assert_eq!(answer.data("project.members"), members);
    assert_eq!(answer.data("project.client.name"), "Bäckerei am Markt");
    assert_eq!(answer.data("project.dueDate"), "2027-02-15");
    assert_eq!(answer.data("project.messageCount"), 2);
    assert!(answer.text("project.createdAt").starts_with("2026-10-01T09:00:00"));
    assert!(answer.text("project.lastMessageAt").starts_with("2026-11-02T10:30:00"));
}

#[tokio::test]
async fn totals_statistics_and_page_information_count_only_assigned_projects() {
    let app = TestApp::sample().await;
    let query = "{
        projectStats { total active paused completed }
        projects(first: 2) { totalCount pageInfo { hasNextPage } }
    }";

    let monteur = app.caller("monteur").await.run(query).await.ok();
    let meister = app.caller("meister").await.run(query).await.ok();

    assert_eq!(
        monteur.data("projectStats"),
        json!({ "total": 2, "active": 1, "paused": 0, "completed": 1 })
    );
    assert_eq!(
        monteur.data("projects"),
        json!({ "totalCount": 2, "pageInfo": { "hasNextPage": false } })
    );
    assert_eq!(
        meister.data("projectStats"),
        json!({ "total": 3, "active": 1, "paused": 1, "completed": 1 })
    );
    assert_eq!(
        meister.data("projects"),
        json!({ "totalCount": 3, "pageInfo": { "hasNextPage": true } })
    );
}

#[tokio::test]
async fn with_no_assignments_the_list_is_empty_and_says_why() {
    let app = TestApp::sample().await;
    let query = "{ viewer { emptyProjectsText } projects { totalCount nodes { id } } projectStats { total } }";
    let text_for =
        async |name| app.caller(name).await.run(query).await.text("viewer.emptyProjectsText");

    let answer = app.caller("new-monteur").await.run(query).await.ok();

    assert_eq!(answer.data("projects"), json!({ "totalCount": 0, "nodes": [] }));
    assert_eq!(answer.data("projectStats.total"), 0);
    assert_eq!(answer.data("viewer.emptyProjectsText"), "Noch keine Projekte zugewiesen");
    assert_eq!(text_for("meister").await, "Noch keine aktiven Projekte");
    assert_ne!(text_for("worker").await, text_for("owner").await);
}

#[tokio::test]
async fn after_being_unassigned_the_next_request_shows_null_even_for_an_own_message() {
    let app = TestApp::sample().await;
    let (monteur, meister) = (app.caller("monteur").await, app.caller("meister").await);
    let query = "{ project(id: ?) { id } message(id: ?) { id } client(id: ?) { id } }";
    let rows = [WIRING, WIRING_VOICE, BAKERY];
    let before = monteur.run_with(query, &rows).await.ok();
    assert!(!before.body.contains("null"), "{}", before.body);

    let unassign = "mutation { unassignProjectMember(projectId: ?, userId: ?) { id } }";
    meister.run_with(unassign, &[WIRING, MONTEUR]).await.ok();

    let after = monteur.run_with(query, &rows).await;
    assert_eq!(
        after.json(),
        json!({ "data": { "project": null, "message": null, "client": null } })
    );
}

#[tokio::test]
async fn having_created_a_project_gives_no_access() {
    let app = TestApp::sample().await;
    let query = "{ project(id: ?) { createdBy { id } } }";

    let by_owner = app.caller("owner").await.run_with(query, &[GARAGE_VAT]).await.ok();
    let by_creator = app.caller("worker").await.run_with(query, &[GARAGE_VAT]).await.ok();

    assert_eq!(by_owner.data("project.createdBy.id"), WORKER);
    assert_eq!(by_creator.data("project"), Value::Null);
}

#[tokio::test]
async fn a_project_without_relations_answers_with_empty_values() {
    let app = TestApp::sample().await;
    let query = "{ project(id: ?) {
        client { id } createdBy { id } members { id } messageCount lastMessageAt messages { totalCount nodes { id } }
    } }";

    let answer = app.caller("viewer").await.run_with(query, &[SCHOOL_RUN]).await.ok();

    let expected = json!({
        "client": null, "createdBy": null, "members": [], "messageCount": 0, "lastMessageAt": null,
        "messages": { "totalCount": 0, "nodes": [] },
    });
    assert_eq!(answer.data("project"), expected);
}
