//! `--policy`: one edit changes everything that depends on it.

use serde_json::{Value, json};

use super::MONTEUR_SEES_INTERNALS;
use crate::support::{Caller, Server, TestApp, sample};

/// The monteur under the built-in policy, and under an overlay on a second server.
async fn before_and_after(overlay: &str) -> (Caller, Caller, Server, TestApp) {
    let app = TestApp::with_policy(overlay).await;
    let built_in = Server::serve(&app.db, &[]).await;
    let monteur = app.caller("monteur").await;
    (monteur.on(&built_in), monteur, built_in, app)
}

#[tokio::test]
async fn one_grant_opens_a_field_its_search_its_order_and_its_filter() {
    let (before, after, _server, _app) = before_and_after(MONTEUR_SEES_INTERNALS).await;
    let query = r#"{
        field: projects(last: 1) { nodes { budgetCents } }
        search: projects(filter: { search: "anzahlung" }) { totalCount }
        order: projects(orderBy: { field: BUDGET, direction: DESC }) { nodes { id } }
        filter: projects(filter: { minBudgetCents: 1 }) { totalCount }
    }"#;

    assert_eq!(
        before.run(query).await.json()["data"],
        json!({
            "field": { "nodes": [{ "budgetCents": null }] },
            "search": { "totalCount": 0 }, "order": null, "filter": null,
        })
    );
    assert_eq!(
        after.run(query).await.ok().json()["data"],
        json!({
            "field": { "nodes": [{ "budgetCents": 1_850_000 }] },
            "search": { "totalCount": 1 },
            "order": { "nodes": [{ "id": sample::WIRING }, { "id": sample::WALLBOX }] },
            "filter": { "totalCount": 1 },
        })
    );
}

#[tokio::test]
async fn one_list_of_grants_changes_rows_writes_flags_controls_navigation_and_routes() {
    let overlay = r#"profiles.trades.roles.monteur.permissions = ["project:view_all", "project:edit", "inbox:view"]"#;
    let (before, after, _server, _app) = before_and_after(overlay).await;
    let shown = async |caller: &Caller| -> Value {
        let query = r#"query($id: ID!) {
            projects { totalCount }
            project(id: $id) { canEdit canPost }
            viewer { can(permission: PROJECT_EDIT) navigation { key } route(path: "/app/inbox") { outcome } }
        }"#;
        let id = json!({ "id": sample::WIRING });
        let response = caller.query(query, id.clone()).await.ok();
        let edit =
            r#"mutation($id: ID!) { updateProject(id: $id, input: { name: "Neu" }) { id } }"#;
        json!({
            "rows": response.data("projects.totalCount"),
            "flags": response.data("project"),
            "control": response.data("viewer.can"),
            "navigation": response.data("viewer.navigation.*.key"),
            "route": response.data("viewer.route.outcome"),
            "write": caller.query(edit, id).await.code(),
        })
    };

    assert_eq!(
        shown(&before).await,
        json!({
            "rows": 2, "flags": { "canEdit": false, "canPost": true }, "control": false,
            "navigation": ["record", "dashboard", "projects"], "route": "REDIRECT", "write": "FORBIDDEN",
        })
    );
    // The list replaced the built-in one, so posting is gone.
    assert_eq!(
        shown(&after).await,
        json!({
            "rows": 3, "flags": { "canEdit": true, "canPost": false }, "control": true,
            "navigation": ["record", "dashboard", "projects", "inbox"], "route": "ALLOW", "write": "OK",
        })
    );
}

#[tokio::test]
async fn a_denied_field_can_be_neither_set_nor_cleared() {
    let overlay = r#"fields.Project = { address = "team:grant", client = "team:grant", members = "team:grant" }"#;
    let app = TestApp::with_policy(overlay).await;
    let meister = app.caller("meister").await;
    let (project, client, user) = (sample::WIRING, sample::BAKERY, sample::NEW_MONTEUR);
    let update = |input: &str| format!(r#"updateProject(id: "{project}", input: {{ {input} }})"#);
    let code =
        async |call: &str| meister.run(&format!("mutation {{ {call} {{ id }} }}")).await.code();

    for call in [
        update(r#"address: "Neu""#),
        update("address: null"),
        update("clientId: null"),
        format!(r#"createProject(input: {{ name: "Neu", clientId: "{client}" }})"#),
        format!(r#"createProject(input: {{ name: "Neu", memberIds: ["{user}"] }})"#),
        format!(r#"assignProjectMember(projectId: "{project}", userId: "{user}")"#),
    ] {
        assert_eq!(code(&call).await, "FORBIDDEN", "{call}");
    }
    assert_eq!(code(&update(r#"description: "Neu""#)).await, "OK");
}

#[tokio::test]
async fn a_rule_replaces_the_built_in_one_whole_and_leaves_its_neighbours() {
    let app =
        TestApp::with_policy(r#"fields.User.phone = { all = ["self", "project:edit"] }"#).await;

    let own = app.caller("monteur").await.run("{ viewer { user { email phone } } }").await;

    assert_eq!(own.data("viewer.user"), json!({ "email": "monteur@example.com", "phone": null }));
}

#[tokio::test]
async fn an_overlay_adds_a_toggle_a_route_and_a_navigation_entry() {
    let app = TestApp::with_policy(
        r#"
        [profiles.firm]
        roles.worker.toggles.triage = { default = false, permissions = ["inbox:view"] }
        routes."/tri" = { needs = "inbox:view" }
        navigation.triage = { path = "/tri", label = "Tri" }
        "#,
    )
    .await;
    let worker = app.caller("worker").await;
    let query = r#"{ inbox { totalCount } viewer { navigation { label } route(path: "/tri") { outcome } } }"#;
    let before = worker.run(query).await;

    let toggle = r#"mutation($id: ID!) { setMemberToggle(userId: $id, toggle: "triage", enabled: true) { role } }"#;
    app.caller("owner").await.query(toggle, json!({ "id": sample::WORKER })).await.ok();
    let after = worker.run(query).await;

    assert_eq!(before.data("inbox"), Value::Null);
    assert_eq!(before.data("viewer.route.outcome"), "NOT_FOUND");
    assert_eq!(after.data("inbox.totalCount"), 0);
    assert_eq!(after.data("viewer.route.outcome"), "ALLOW");
    assert_eq!(
        after.data("viewer.navigation.*.label"),
        json!(["Dashboard", "Mes déclarations", "Paramètres", "Tri"])
    );
}

#[tokio::test]
async fn an_overlay_changes_the_manner_and_the_words_of_refusing() {
    let app = TestApp::with_policy(
        r#"
        profiles.trades.refusals = "concealed"
        profiles.firm.refusals = "explained"
        texts.forbidden.fr = "Interdit."
        "#,
    )
    .await;
    let (monteur, worker) = (app.caller("monteur").await, app.caller("worker").await);
    let query = "{ inbox { totalCount } }";

    assert_eq!(monteur.run(query).await.json(), json!({ "data": { "inbox": null } }));
    assert_eq!(worker.run(query).await.error()["message"], "Interdit.");
    assert_eq!(
        worker.speaking("de").run(query).await.error()["message"],
        "Keine Berechtigung für diese Aktion."
    );
}

#[tokio::test]
async fn no_rule_opens_an_operation_to_callers_without_its_ground() {
    let app =
        TestApp::with_policy(r#"fields.Query = { projects = "anyone", users = "anyone" }"#).await;
    let (projects, users) = ("{ projects { totalCount } }", "{ users { totalCount } }");

    assert_eq!(app.anonymous().run(projects).await.code(), "UNAUTHENTICATED");
    assert_eq!(app.caller("no-company").await.run(projects).await.code(), "NO_ACTIVE_COMPANY");
    assert_eq!(app.caller("meister").await.run(users).await.code(), "FORBIDDEN");
}
