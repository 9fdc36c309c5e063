//! Introspection and GraphiQL can be turned off, and the persona picker exists only in the demo.

use super::ways::{TYPENAME, Way};
use crate::support::{Program, Server, TestApp};

const INTROSPECTIONS: [&str; 3] = [
    "{ __schema { types { name } } }",
    r#"{ renamed: __type(name: "Project") { name } }"#,
    "{ ...Hidden } fragment Hidden on Query { ... { __schema { types { name } } } }",
];

#[tokio::test]
async fn introspection_can_be_turned_off_on_every_way_in() {
    let app = TestApp::with_flags(&["--no-introspection"]).await;
    let open = Server::serve(&app.db, &[]).await;
    let meister = app.caller("meister").await;

    for way in Way::ALL {
        for query in INTROSPECTIONS {
            assert!(way.run(&meister.on(&open), query).await.ok().body.contains("Project"));
            let refused = way.run(&meister, query).await;
            assert_ne!(refused.code(), "OK");
            assert!(!refused.body.contains("Project"), "{}", refused.body);
        }
        way.run(&meister, TYPENAME).await.ok();
    }
    let misspelt = meister.run("{ projectStat { total } }").await;
    assert!(!misspelt.body.contains("projectStats"), "{}", misspelt.body);
}

#[tokio::test]
async fn names_are_suggested_only_for_a_document_of_ordinary_size() {
    let app = TestApp::sample().await;
    let misspelt = "{ projectStat { total } }";

    let short = app.anonymous().run(misspelt).await;
    let long = app.anonymous().run(&format!("{misspelt}{}", " ".repeat(32 << 10))).await;

    assert!(short.body.contains("projectStats"), "{}", short.body);
    assert_eq!(long.code(), "GRAPHQL_VALIDATION_FAILED");
    assert!(!long.body.contains("projectStats"), "{}", long.body);
}

#[tokio::test]
async fn graphiql_can_be_turned_off() {
    let app = TestApp::with_flags(&["--no-graphiql"]).await;

    for path in ["/", "/graphiql/editor.mjs"] {
        assert_eq!(app.anonymous().get(path).await.status, 404, "{path}");
    }
    app.anonymous().run(TYPENAME).await.ok();
}

#[tokio::test]
async fn the_graphiql_page_runs_no_inline_script_and_cannot_be_framed() {
    let app = TestApp::sample().await;

    let page = app.anonymous().get("/").await;

    assert!(page.header("content-type").unwrap().starts_with("text/html"));
    let policy: Vec<_> = page.header("content-security-policy").unwrap().split("; ").collect();
    for directive in ["default-src 'none'", "connect-src 'self'", "frame-ancestors 'none'"] {
        assert!(policy.contains(&directive), "{policy:?}");
    }
    let scripts = policy.iter().find(|directive| directive.starts_with("script-src"));
    assert!(!scripts.unwrap().contains("unsafe"), "{policy:?}");
}

#[tokio::test]
async fn only_the_demo_serves_the_persona_picker() {
    let app = TestApp::sample().await;
    let mut demo = Server::start(Program::new(&["demo"])).await;

    for path in ["/demo/personas", "/graphiql/demo.mjs", "/graphiql/examples.mjs"] {
        assert_eq!(demo.anonymous().get(path).await.status, 200, "{path}");
        assert_eq!(app.anonymous().get(path).await.status, 404, "{path}");
    }
    assert_eq!(demo.anonymous().get("/demo/personas").await.json()[0]["label"], "Monteur");

    // Killed, the demo could not remove its throw-away database.
    demo.signal("TERM");
    demo.wait_for_exit().await;
}
