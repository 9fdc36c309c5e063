//! What `demo` and `dev` serve of the policy: its page, and the reasons for a refusal.

use reqwest::Method;
use serde_json::{Value, json};

use super::html::{cell, overview_in};
use super::{MONTEUR_SEES_INTERNALS, hang_up};
use crate::support::{Caller, Database, Program, Response, Server, TestApp, sample};

const PATHS: [&str; 7] = [
    "/policy",
    "/compare",
    "/demo/policy",
    "/demo/queries",
    "/graphiql/bar.mjs",
    "/graphiql/compare/page.mjs",
    "/graphiql/policy/live.mjs",
];

async fn demo(flags: &[&str]) -> Server {
    Server::start(Program::new(&[&["demo"], flags].concat())).await
}

/// Killed, the demo could not remove its throw-away database.
async fn stop(mut demo: Server) {
    demo.signal("TERM");
    demo.wait_for_exit().await;
}

async fn persona(demo: &Server, name: &str) -> Caller {
    let (sign_in, email) =
        ("mutation { signIn(email: ?, password: ?) { token } }", format!("{name}@example.com"));
    let session = demo.anonymous().run_with(sign_in, &[&email, sample::PASSWORD]).await;
    demo.anonymous().with_token(&session.text("signIn.token"))
}

async fn ask(caller: &Caller, questions: Value) -> Response {
    Response::to(caller.request(Method::POST, "/demo/explain").json(&questions)).await
}

#[tokio::test]
async fn none_of_it_exists_under_serve_or_without_graphiql() {
    let (app, with, without) =
        (TestApp::sample().await, demo(&[]).await, demo(&["--no-graphiql"]).await);
    let question = || json!([{ "subject": "Project.budgetCents" }]);

    for (caller, status) in [
        (persona(&with, "platform-owner").await, 200),
        (persona(&without, "platform-owner").await, 404),
        (app.caller("platform-owner").await, 404),
    ] {
        for path in PATHS {
            assert_eq!(caller.get(path).await.status, status, "{path}");
        }
        assert_eq!(ask(&caller, question()).await.status, status);
    }
    stop(with).await;
    stop(without).await;
}

#[tokio::test]
async fn a_reason_is_what_policy_explain_prints() {
    let demo = demo(&[]).await;
    let log = demo.wait_for_log("--database-url").await;
    let url = log.rsplit(' ').next().unwrap();

    // The worker's profile conceals refusals.
    for (name, asked, subject, id) in [
        ("monteur", "Project.budgetCents", "Project.budgetCents", Some(sample::WIRING)),
        ("monteur", "Project.id", "Project.id", Some(sample::LIGHTING)),
        ("monteur", "ProjectOrderField.BUDGET", "Project.budgetCents", None),
        ("worker", "Client.taxId", "Client.taxId", Some(sample::GROCERY)),
        ("worker", "Query.members", "Query.members", None),
    ] {
        let email = format!("{name}@example.com");
        let mut words = vec!["policy", "explain", &email, subject, "--database-url", url];
        words.extend(id.iter().flat_map(|id| ["--id", id]));
        let printed = Program::new(&words).run().await.success();

        let served =
            ask(&persona(&demo, name).await, json!([{ "subject": asked, "id": id }])).await;

        assert!(printed.starts_with("denied"), "{printed}");
        assert_eq!(served.json(), json!([printed]));
    }
    stop(demo).await;
}

#[tokio::test]
async fn a_bad_question_gets_a_clear_refusal() {
    let demo = demo(&[]).await;
    let (monteur, name) = (persona(&demo, "monteur").await, json!({ "subject": "Project.name" }));

    for (caller, questions, cause) in [
        (&demo.anonymous(), json!([name]), "token"),
        (&monteur, json!(vec![&name; 51]), "at most 50"),
        (&monteur, json!([{ "subject": "Project.name", "id": "7" }]), "malformed"),
        (
            &monteur,
            json!([{ "subject": "Viewer.role", "id": sample::WIRING }]),
            "not about one row",
        ),
    ] {
        let response = ask(caller, questions).await;
        assert_eq!(response.status, 400, "{}", response.body);
        assert!(response.body.contains(cause), "{}", response.body);
    }
    assert_eq!(ask(&monteur, json!(vec![&name; 50])).await.status, 200);
    assert_eq!(ask(&monteur, json!([{ "subject": "Direction.ASC" }])).await.json(), json!([null]));
    stop(demo).await;
}

#[tokio::test]
async fn the_served_page_follows_a_reload() {
    let files = Database::sqlite();
    let demo = demo(&["--policy", &files.write_file("policy.toml", "")]).await;
    let verdict = async || {
        let overview = overview_in(&demo.anonymous().get("/policy").await.body);
        cell(&overview, "Project.budgetCents", "monteur").clone()
    };
    assert_eq!(verdict().await, "no");

    files.write_file("policy.toml", MONTEUR_SEES_INTERNALS);
    hang_up(&demo, "policy reloaded").await;

    assert_eq!(verdict().await, "yes");
    stop(demo).await;
}
