//! Who becomes a persona, and what is kept between runs.

use serde_json::{Value, json};

use super::{Folder, NORTH_STUDIO, TASKS, persona, personas};
use crate::support::Server;

async fn labels(dev: &Server) -> Vec<Value> {
    personas(dev).await.iter().map(|it| it["label"].clone()).collect()
}

const SAMPLE_USERS: [&str; 3] = ["Dan (Designer)", "Mia (Manager)", "Sam (Manager)"];

#[tokio::test]
async fn data_and_sessions_outlast_a_restart_and_the_sample_is_loaded_once() {
    let app = Folder::with_app().await;
    let first = app.dev().await;
    let (sam, listed) = (persona(&first, "sam").await, personas(&first).await);
    let delete = r#"mutation { deleteTask(id: "00000000-0000-4000-8000-0000000000e4") }"#;
    sam.run(delete).await.ok();

    drop(first);
    let second = app.dev().await;

    assert_eq!(sam.on(&second).run(TASKS).await.ok().data("tasks.nodes"), json!([]));
    assert_eq!(personas(&second).await, listed);
    assert_eq!(listed[2]["company"], "South Studio");
}

#[tokio::test]
async fn a_later_user_is_a_persona_only_at_example_com_and_without_a_password() {
    let app = Folder::with_app().await;
    let dev = app.dev().await;

    for user in [
        "eve@example.com --name Eve",
        "own@example.com --name Own --password their-own-password",
        "real@not-example.com --name Real",
    ] {
        let add = format!("user add {user} --company {NORTH_STUDIO} --role designer");
        app.command(&add).run().await.success();
    }

    assert_eq!(labels(&dev).await, [&SAMPLE_USERS[..], &["Eve (Designer)"]].concat());
}

#[tokio::test]
async fn an_export_serves_as_sample_data_and_each_database_has_its_own_password() {
    let (app, copy) = (Folder::with_app().await, Folder::with_app().await);
    let dev = app.dev().await;
    copy.write("data.jsonl", &app.command("export").run().await.success());

    let other = copy.dev().await;

    assert_eq!(labels(&other).await, SAMPLE_USERS);
    assert_ne!(personas(&other).await[0]["password"], personas(&dev).await[0]["password"]);
    persona(&other, "mia").await.run(TASKS).await.ok();
}

#[tokio::test]
async fn faulty_sample_data_is_named_and_loaded_once_it_is_mended() {
    let app = Folder::with_app().await;
    app.edit("data.jsonl", r#""designer""#, r#""desiner""#);

    let error = app.command("dev").run().await.failure();
    app.edit("data.jsonl", r#""desiner""#, r#""designer""#);

    assert!(error.contains("nothing was imported from data.jsonl"), "{error}");
    assert_eq!(labels(&app.dev().await).await, SAMPLE_USERS);
}

#[tokio::test]
async fn serve_has_the_folders_app_but_no_personas() {
    let app = Folder::with_app().await;
    let mia = persona(&app.dev().await, "mia").await;

    let server = Server::start(app.command("serve")).await;

    mia.on(&server).with_header("Host", "api.example.com").run(TASKS).await.ok();
    for path in ["/demo/personas", "/dev/status"] {
        assert_eq!(server.anonymous().get(path).await.status, 404, "{path}");
    }
}
