//! Creating, changing and deleting clients.

use serde_json::{Value, json};

use super::project_writes::activity;
use crate::support::TestApp;
use crate::support::sample::*;

const UPDATE: &str = "mutation($id: ID!, $input: UpdateClientInput!) {
    updateClient(id: $id, input: $input) { name email taxId responsible { id } }
}";

#[tokio::test]
async fn a_client_is_created_changed_and_deleted_with_one_log_entry_each() {
    let app = TestApp::sample().await;
    let manager = app.caller("manager").await;
    let create = r#"mutation { createClient(input: {
        name: "Fleuriste", email: "fleurs@example.com", taxId: "IF-4", responsibleId: ?
    }) { id responsible { id } } }"#;

    let created = manager.run_with(create, &[WORKER]).await.ok();
    let id = created.text("createClient.id");
    let input = json!({ "name": "Fleuriste du Port", "taxId": null, "responsibleId": null });
    let updated = manager.query(UPDATE, json!({ "id": id, "input": input })).await.ok();
    let deleted = manager.run_with("mutation { deleteClient(id: ?) }", &[&id]).await.ok();

    assert_eq!(created.data("createClient.responsible.id"), WORKER);
    let expected = json!({ "name": "Fleuriste du Port", "email": "fleurs@example.com", "taxId": null, "responsible": null });
    assert_eq!(updated.data("updateClient"), expected);
    assert_eq!(deleted.data("deleteClient"), id);
    assert_eq!(
        manager.run_with("{ client(id: ?) { id } }", &[&id]).await.ok().data("client"),
        Value::Null
    );
    let entries = ["deleteClient", "updateClient", "createClient"]
        .map(|action| json!({ "action": action, "subjectType": "Client", "subjectId": id }));
    assert_eq!(activity(&manager).await, json!(entries));
}

#[tokio::test]
async fn a_client_that_still_has_projects_cannot_be_deleted() {
    let app = TestApp::sample().await;
    let owner = app.caller("owner").await;
    let delete = "mutation { deleteClient(id: ?) }";

    assert_eq!(owner.run_with(delete, &[GARAGE]).await.code(), "CONFLICT");
    owner.run_with("mutation { deleteProject(id: ?) }", &[GARAGE_VAT]).await.ok();
    assert_eq!(owner.run_with(delete, &[GARAGE]).await.code(), "OK");
}

#[tokio::test]
async fn a_deactivated_member_stays_responsible_but_is_not_newly_named() {
    let app = TestApp::sample().await;
    let owner = app.caller("owner").await;
    owner.run_with("mutation { deactivateMember(userId: ?) { role } }", &[WORKER]).await.ok();
    let form = json!({ "name": "Garage du Centre", "responsibleId": WORKER });

    let kept = owner.query(UPDATE, json!({ "id": GARAGE, "input": form })).await.ok();
    let newly_named = owner.query(UPDATE, json!({ "id": GROCERY, "input": form })).await;

    assert_eq!(kept.data("updateClient.responsible.id"), WORKER);
    assert_eq!(newly_named.code(), "NOT_FOUND");
}
