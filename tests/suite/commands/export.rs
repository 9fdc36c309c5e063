//! `import` reads back all that `export` writes, also into the other kind of database.

use serde_json::json;

use crate::support::sample::*;
use crate::support::{Database, PNG, Server, TestApp};

const EVERYTHING: &str = r#"{
    viewer { memberships { companyName role } company { name status createdAt portal { enabled welcomeText } } }
    projects(orderBy: { field: NAME, direction: ASC }) { edges { cursor node {
        id name status address description dueDate budgetCents internalNotes createdAt updatedAt
        createdBy { id } members { id } client { id }
        messages { nodes {
            id kind status body createdAt author { id } mentions { id } attachment { contentType sizeBytes }
        } }
    } } }
    clients(search: "e") { nodes { id name email taxId responsible { id } createdAt updatedAt } }
    members { nodes { user { id name email phone } role toggles { name enabled } hourlyRateCents deactivatedAt } }
    invitations { nodes { id email role status invitedBy { id } expiresAt usedAt createdAt updatedAt } }
    activity { nodes { id action actor { id } subjectType subjectId changedFields note createdAt } }
}"#;

/// Adds what the sample lacks, and gives the token of a pending invitation.
async fn live_a_little(app: &TestApp) -> String {
    let owner = app.caller("owner").await;
    let photo =
        "mutation($id: ID, $file: Upload!) { postPhoto(projectId: $id, photo: $file) { id } }";
    owner.upload(photo, json!({ "id": GROCERY_VAT }), PNG).await.ok();
    let changes = r#"mutation {
        configurePortal(enabled: true, welcomeText: "Bienvenue\n\"chez nous\"") { id }
        setMemberToggle(userId: ?, toggle: "view_activity", enabled: false) { role }
        postMessage(input: { projectId: ?, body: "À voir", mentionIds: [?] }) { id }
        inviteMember(email: "invited@example.com", role: WORKER) { token }
    }"#;
    owner.run_with(changes, &[MANAGER, GROCERY_VAT, WORKER]).await.ok().text("inviteMember.token")
}

async fn assert_round_trip(source: Database, target: Database) {
    source.import_sample().await;
    let original = TestApp::serve(source, &[]).await;
    let invitation = live_a_little(&original).await;

    let exported = original.db.command(&["export"]).run().await.success();
    target.command(&["import", "-"]).stdin(&*exported).run().await.success();

    assert!(!exported.contains(PASSWORD) && !exported.contains(&invitation));
    assert_eq!(target.command(&["export"]).run().await.success(), exported);
    let storage = original.db.storage();
    let server = Server::serve(&target, &["--storage-url", storage.to_str().unwrap()]).await;
    let copy = TestApp { server, db: target };
    for name in ["owner", "manager", "worker", "meister", "admin"] {
        let expected = original.caller(name).await.run(EVERYTHING).await;
        assert!(expected.data("projects.edges.0").is_object());
        assert_eq!(copy.caller(name).await.run(EVERYTHING).await.body, expected.body, "{name}");
    }

    let secrets = r#"mutation {
        signIn(email: "meister@example.com", password: ?) { token }
        acceptInvitation(token: ?, name: "Invitée", password: ?) { token }
    }"#;
    copy.anonymous().run_with(secrets, &[PASSWORD, &invitation, PASSWORD]).await.ok();
    let worker = copy.caller("worker").await;
    let timeline = worker
        .run_with("{ project(id: ?) { messages { nodes { id kind } } } }", &[GROCERY_VAT])
        .await;
    let messages = timeline.data("project.messages.nodes");
    let photo =
        messages.as_array().unwrap().iter().find(|message| message["kind"] == "PHOTO").unwrap();
    assert_eq!(worker.get(&format!("/files/{}", photo["id"].as_str().unwrap())).await.bytes, PNG);
}

#[tokio::test]
async fn an_imported_export_gives_the_same_answers() {
    assert_round_trip(Database::new().await, Database::new().await).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn data_moves_from_sqlite_to_postgresql() {
    assert_round_trip(Database::sqlite(), Database::postgres().await).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn data_moves_from_postgresql_to_sqlite() {
    assert_round_trip(Database::postgres().await, Database::sqlite()).await;
}
