//! `demo`: sample companies to look at, with passwords that must never leave the machine.

use serde_json::{Value, json};

use crate::dev::assert_only_for_loopback;
use crate::support::sample::*;
use crate::support::{Caller, Database, Program, Server, TestApp};

async fn demo() -> Server {
    Server::start(Program::new(&["demo"])).await
}

async fn personas(server: &Server) -> Vec<Value> {
    serde_json::from_value(server.anonymous().get("/demo/personas").await.json()).unwrap()
}

async fn sign_in(server: &Server, persona: &Value) -> Caller {
    let mutation = "mutation($email: String!, $password: String!) { signIn(email: $email, password: $password) { token } }";
    let credentials = json!({ "email": persona["email"], "password": persona["password"] });
    let session = server.anonymous().query(mutation, credentials).await.ok();
    server.anonymous().with_token(&session.text("signIn.token"))
}

async fn pick(server: &Server, label: &str) -> Caller {
    sign_in(
        server,
        personas(server).await.iter().find(|persona| persona["label"] == label).unwrap(),
    )
    .await
}

#[tokio::test]
async fn the_same_query_shows_a_monteur_less_than_a_meister() {
    let server = demo().await;
    let query = "{ projects { nodes { id budgetCents } } }";

    let monteur = pick(&server, "Monteur").await.run(query).await;
    let meister = pick(&server, "Meister").await.run(query).await.ok();

    assert_eq!(monteur.data("projects.nodes.*.id"), json!([WALLBOX, WIRING]));
    assert_eq!(monteur.code(), "FORBIDDEN");
    assert_eq!(meister.data("projects.nodes.*.budgetCents"), json!([null, 420_000, 1_850_000]));
}

#[tokio::test]
async fn every_role_has_a_persona_who_can_sign_in() {
    let server = demo().await;

    let mut roles = Vec::new();
    for persona in personas(&server).await {
        roles.push(
            sign_in(&server, &persona)
                .await
                .run("{ viewer { role } }")
                .await
                .ok()
                .data("viewer.role"),
        );
    }

    for role in
        ["MONTEUR", "MEISTER", "BUERO", "VIEWER", "DISPATCH", "ADMIN", "WORKER", "MANAGER", "OWNER"]
    {
        assert!(roles.contains(&json!(role)), "{role} is not among {roles:?}");
    }
}

#[tokio::test]
async fn the_demo_has_an_inbox_a_photo_a_pending_invitation_and_a_history() {
    let server = demo().await;
    let query = "{
        inbox { totalCount } activity { totalCount } invitations { nodes { status } }
        projects { nodes { messages { nodes { attachment { url } } } } }
    }";

    let answer = pick(&server, "Meister").await.run(query).await.ok();

    assert_ne!(answer.data("inbox.totalCount"), 0);
    assert_ne!(answer.data("activity.totalCount"), 0);
    assert!(
        answer.data("invitations.nodes.*.status").as_array().unwrap().contains(&json!("PENDING"))
    );
    let timelines: Vec<Vec<Value>> =
        serde_json::from_value(answer.data("projects.nodes.*.messages.nodes.*.attachment"))
            .unwrap();
    let url = timelines
        .iter()
        .flatten()
        .find_map(|attachment| attachment["url"].as_str())
        .expect("a photo");
    let photo = server.anonymous().get(url).await;
    assert_eq!(photo.status, 200);
    assert!(photo.header("content-type").unwrap().starts_with("image/"));
}

#[tokio::test]
async fn the_demo_touches_no_real_database_and_leaves_nothing_behind() {
    let real = Database::new().await;
    real.command(&["migrate"]).run().await.success();
    let scratch = tempfile::tempdir().unwrap();
    let mut server = Server::start(real.command(&["demo"]).env("TMPDIR", scratch.path())).await;
    assert_ne!(scratch.path().read_dir().unwrap().count(), 0);

    server.signal("TERM");

    assert!(server.wait_for_exit().await.success());
    assert_eq!(scratch.path().read_dir().unwrap().count(), 0);
    assert_eq!(real.count("SELECT count(*) FROM users").await, 0);
    assert!(!real.storage().exists());
}

#[tokio::test]
async fn the_demo_listens_on_loopback_only() {
    let error = Program::new(&["demo", "--listen", "0.0.0.0:0"]).run().await.failure();

    assert!(error.contains("loopback"), "{error}");
}

#[tokio::test]
async fn the_demo_answers_only_under_a_loopback_name() {
    let server = Server::start(Program::new(&["demo", "--metrics-listen", "127.0.0.1:0"])).await;

    assert_only_for_loopback(&server.url, &["/", "/demo/personas", "/healthz"]).await;
    assert_only_for_loopback(&server.logged_url("metrics on").await, &["/metrics"]).await;
}

#[tokio::test]
async fn under_fewer_profiles_each_persona_is_in_the_company_that_it_names() {
    let scratch = Database::sqlite();
    let policy = scratch.write_file("policy.toml", r#"use_profiles = ["firm"]"#);
    let server = Server::start(Program::new(&["demo", "--policy", &policy])).await;

    let mut members = Vec::new();
    for persona in personas(&server).await {
        let viewer = sign_in(&server, &persona).await.run("{ viewer { company { name } } }").await;
        assert_eq!(viewer.ok().data("viewer.company")["name"], persona["company"], "{persona}");
        members.extend(persona["company"].is_string().then(|| persona["label"].clone()));
    }

    assert_eq!(members, ["Monteur (Worker)", "Worker", "Manager", "Owner"]);
}

#[tokio::test]
async fn there_are_no_personas_under_serve() {
    let app = TestApp::sample().await;

    let page = app.anonymous().get("/").await;

    assert_eq!(app.anonymous().get("/demo/personas").await.status, 404);
    assert_eq!(page.status, 200);
    assert!(
        !page.body.to_lowercase().contains("persona") && !page.body.contains(PASSWORD),
        "{}",
        page.body
    );
}
