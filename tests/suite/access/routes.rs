//! Every row of the route and navigation tables, for every role of its profile.

use serde_json::{Value, json};

use crate::support::sample::*;
use crate::support::{Caller, TestApp};

async fn route(caller: &Caller, path: &str) -> Value {
    let query = "{ viewer { route(path: ?) { outcome redirectTo notice } } }";
    caller.run_with(query, &[path]).await.ok().data("viewer.route")
}

fn allow() -> Value {
    json!({ "outcome": "ALLOW", "redirectTo": null, "notice": null })
}

fn not_found() -> Value {
    json!({ "outcome": "NOT_FOUND", "redirectTo": null, "notice": null })
}

fn redirect(to: &str, notice: Option<&str>) -> Value {
    json!({ "outcome": "REDIRECT", "redirectTo": to, "notice": notice })
}

/// The caller may open all of `paths` but `denied`, for which the answer is `refusal`.
async fn assert_routes(caller: &Caller, paths: &[&str], denied: &[&str], refusal: &Value) {
    for path in paths {
        let expected = if denied.contains(path) { refusal } else { &allow() };
        assert_eq!(&route(caller, path).await, expected, "{path}, where {denied:?} are denied");
    }
}

/// The navigation as lines of `key label path`.
async fn navigation(caller: &Caller) -> Vec<String> {
    let items = caller
        .run("{ viewer { navigation { key label path } } }")
        .await
        .ok()
        .data("viewer.navigation");
    let line =
        |item: &Value| ["key", "label", "path"].map(|key| item[key].as_str().unwrap()).join(" ");
    items.as_array().unwrap().iter().map(line).collect()
}

#[tokio::test]
async fn trades_routes_lead_a_monteur_back_to_the_dashboard() {
    let app = TestApp::sample().await;
    let site = format!("/app/projects/{WIRING}");
    let paths = ["/app/aufnahme", "/app", "/app/projects", &site, "/app/inbox", "/app/team"];
    let entries = [
        "record Aufnahme /app/aufnahme",
        "dashboard Übersicht /app",
        "projects Projekte /app/projects",
        "inbox Posteingang /app/inbox",
        "team Team /app/team",
    ];
    let refusal = redirect("/app?denied=1", Some("Kein Zugriff"));

    for (name, denied) in [("monteur", &paths[4..]), ("meister", &[]), ("buero", &[])] {
        let caller = app.caller(name).await;
        assert_routes(&caller, &paths, denied, &refusal).await;
        assert_eq!(navigation(&caller).await, entries[..entries.len() - denied.len()], "{name}");
    }
}

#[tokio::test]
async fn dispatch_routes_lead_to_the_first_page_that_the_caller_may_open() {
    let app = TestApp::sample().await;
    let paths = ["/", "/busflow", "/adminbereich", "/owner-bereich", "/profile", "/activation"];
    let entries = [
        "home Start /",
        "busflow Busflow /busflow",
        "admin Adminbereich /adminbereich",
        "owner Owner-Bereich /owner-bereich",
        "profile Profil /profile",
    ];
    let to_home = redirect("/", Some("Kein Zugriff"));
    let to_admin = redirect("/adminbereich", Some("Kein Zugriff"));
    let to_activation = redirect("/activation", None);

    for (name, denied, refusal) in [
        ("viewer", &["/adminbereich", "/owner-bereich"][..], &to_home),
        ("dispatch", &["/adminbereich", "/owner-bereich"], &to_home),
        ("admin", &["/owner-bereich"], &to_admin),
        ("platform-admin", &["/busflow", "/owner-bereich"], &to_admin),
        ("platform-owner", &["/busflow"], &to_admin),
        ("no-company", &paths[..4], &to_activation),
        ("former-monteur", &paths[..4], &to_activation),
    ] {
        let caller = app.caller(name).await;
        assert_routes(&caller, &paths, denied, refusal).await;
        let open = entries.iter().zip(paths).filter(|(_, path)| !denied.contains(path));
        assert_eq!(
            navigation(&caller).await,
            open.map(|(entry, _)| *entry).collect::<Vec<_>>(),
            "{name}"
        );
    }
}

#[tokio::test]
async fn firm_routes_that_are_denied_do_not_exist() {
    let app = TestApp::sample().await;
    let (client, declaration) =
        (format!("/clients/{GROCERY}"), format!("/declarations/{GROCERY_VAT}"));
    let (edit_client, edit_declaration) = (format!("{client}/edit"), format!("{declaration}/edit"));
    let open = [
        "/dashboard",
        "/clients",
        &client,
        "/declarations",
        &declaration,
        "/activity",
        "/settings",
    ];
    let guarded =
        ["/clients/create", &edit_client, "/declarations/create", &edit_declaration, "/team"];
    let paths = [&open[..], &guarded].concat();
    let entries = [
        "dashboard Dashboard /dashboard",
        "clients Clients /clients",
        "declarations Déclarations /declarations",
        "team Équipe /team",
        "settings Paramètres /settings",
    ];
    let (worker, manager, owner) =
        (app.caller("worker").await, app.caller("manager").await, app.caller("owner").await);

    assert_routes(&worker, &paths, &guarded, &not_found()).await;
    assert_eq!(
        navigation(&worker).await,
        [entries[0], "declarations Mes déclarations /declarations", entries[4]]
    );
    for caller in [&manager, &owner] {
        assert_routes(caller, &paths, &[], &not_found()).await;
        assert_eq!(navigation(caller).await, entries);
    }

    for toggle in ["manage_team", "view_activity"] {
        let turn_off =
            "mutation { setMemberToggle(userId: ?, toggle: ?, enabled: false) { role } }";
        owner.run_with(turn_off, &[MANAGER, toggle]).await.ok();
    }
    assert_routes(&manager, &paths, &["/team", "/activity"], &not_found()).await;
    assert_eq!(navigation(&manager).await, [entries[0], entries[1], entries[2], entries[4]]);
}

#[tokio::test]
async fn an_unknown_path_and_a_path_with_a_hidden_id_are_not_found() {
    let app = TestApp::sample().await;
    let (monteur, worker) = (app.caller("monteur").await, app.caller("worker").await);

    for id in [LIGHTING, GROCERY_TAX, BAKERY, MISSING, "nonsense"] {
        assert_eq!(route(&monteur, &format!("/app/projects/{id}")).await, not_found(), "{id}");
    }
    for path in ["/nowhere", "/app/team/more", "/busflow", "/dashboard", "app"] {
        assert_eq!(route(&monteur, path).await, not_found(), "{path}");
    }
    for path in [
        format!("/clients/{GARAGE}"),
        format!("/declarations/{GARAGE_VAT}"),
        format!("/clients/{GROCERY_VAT}"),
    ] {
        assert_eq!(route(&worker, &path).await, not_found(), "{path}");
    }
}

#[tokio::test]
async fn a_route_ignores_a_query_string_and_a_trailing_slash() {
    let app = TestApp::sample().await;
    let (monteur, viewer) = (app.caller("monteur").await, app.caller("viewer").await);

    for suffix in ["/", "?tab=1", "/?next=/app/team"] {
        assert_eq!(
            route(&monteur, &format!("/app/projects/{WIRING}{suffix}")).await,
            allow(),
            "{suffix}"
        );
        assert_eq!(
            route(&monteur, &format!("/app/team{suffix}")).await["outcome"],
            "REDIRECT",
            "{suffix}"
        );
    }
    assert_eq!(route(&viewer, "/?tab=1").await, allow());
}

#[tokio::test]
async fn labels_and_notices_follow_the_language_asked_for() {
    let app = TestApp::sample().await;
    let monteur = app.caller("monteur").await;

    for (language, label, notice) in
        [("en", "Projects", "No access"), ("fr", "Projets", "Accès refusé")]
    {
        let caller = monteur.speaking(language);
        assert_eq!(navigation(&caller).await[2], format!("projects {label} /app/projects"));
        assert_eq!(route(&caller, "/app/team").await["notice"], notice);
    }
}
