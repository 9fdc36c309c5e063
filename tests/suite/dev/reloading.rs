//! Saving a file under `dev`.

use serde_json::{Value, json};

use super::{Folder, PRICES, TASKS, after_reload, persona, status};
use crate::support::{Server, eventually};

const DESIGNER_HOLDS: &str = r#"permissions = ["project:view_assigned","#;

/// Saves both files, and waits until the two are in force together.
async fn edit_both(app: &Folder, dev: &Server, model: [&str; 2], policy: [&str; 2]) {
    after_reload(dev, || app.edit("model.graphql", model[0], model[1])).await;
    let status = after_reload(dev, || app.edit("policy.toml", policy[0], policy[1])).await;
    assert_eq!(status["mistake"], Value::Null);
}

async fn assert_prints(dev: &Server, lines: &str) {
    eventually(lines, async || dev.log().contains(lines).then_some(())).await;
}

#[tokio::test]
async fn a_saved_policy_is_in_force_and_says_who_gained_and_lost_what() {
    let app = Folder::with_app().await;
    let dev = app.dev().await;
    let dan = persona(&dev, "dan").await;
    assert_eq!(status(&dev).await, json!({ "version": 0, "mistake": null }));

    let swap = || app.edit("policy.toml", r#""message:post""#, r#""money:manage""#);
    let status = after_reload(&dev, swap).await;

    assert_eq!(status, json!({ "version": 1, "mistake": null }));
    assert_eq!(dan.run(PRICES).await.ok().data("tasks.nodes.*.priceCents"), json!([90_000]));
    for lines in [
        "reloaded:\ndesigner\n  + permission money:manage\n  + field Task.priceCents\n",
        "\nmanager\n  - permission message:post\n  - operation Mutation.postMessage\n",
    ] {
        assert_prints(&dev, lines).await;
    }
}

#[tokio::test]
async fn a_mistake_shows_in_both_places_and_the_last_good_version_goes_on_serving() {
    let app = Folder::with_app().await;
    let dev = app.dev().await;
    let (dan, good) = (persona(&dev, "dan").await, app.read("policy.toml"));
    let slip = format!(r#"{DESIGNER_HOLDS} "money:manage", "task:manag","#);

    let spoilt = after_reload(&dev, || app.edit("policy.toml", DESIGNER_HOLDS, &slip)).await;
    let mistake = spoilt["mistake"].as_str().unwrap();
    assert!(mistake.starts_with("policy.toml:") && mistake.contains("task:manage"), "{mistake}");
    assert_eq!(spoilt["version"], 0);
    assert_prints(&dev, &format!("error: {mistake}\n")).await;

    let gone = after_reload(&dev, || std::fs::remove_file(app.path("policy.toml")).unwrap()).await;
    assert!(gone["mistake"].as_str().unwrap().starts_with("cannot read policy.toml"), "{gone}");
    assert_eq!(dan.run(TASKS).await.ok().data("tasks.nodes.*.title"), json!(["Draw the logo"]));
    assert_eq!(dan.run(PRICES).await.code(), "FORBIDDEN");

    let mended = after_reload(&dev, || app.write("policy.toml", &good)).await;
    assert_eq!(mended, json!({ "version": 1, "mistake": null }));
    assert_prints(&dev, "reloaded: nobody gained or lost anything").await;
}

#[tokio::test]
async fn a_model_that_the_rows_do_not_fit_is_a_mistake_too() {
    let app = Folder::with_app().await;
    let dev = app.dev().await;

    let status = after_reload(&dev, || app.edit("model.graphql", "Date @", "Date! @")).await;

    for part in ["3 stored rows do not fit", "delete fieldgate.db*"] {
        assert!(status["mistake"].as_str().unwrap().contains(part), "{status}");
    }
    persona(&dev, "mia").await.run("{ tasks { nodes { dueOn } } }").await.ok();
}

#[tokio::test]
async fn a_field_that_comes_or_goes_is_all_that_is_gained_or_lost() {
    let app = Folder::with_app().await;
    let dev = app.dev().await;
    let model = ["  dueOn:", "  secret: String\n  dueOn:"];
    let policy = ["\ndueOn =", "\nsecret = \"money:manage\"\ndueOn ="];

    edit_both(&app, &dev, model, policy).await;
    persona(&dev, "mia").await.run("{ tasks { nodes { secret } } }").await.ok();
    edit_both(&app, &dev, [model[1], model[0]], [policy[1], policy[0]]).await;

    assert_prints(&dev, "reloaded:\nmanager\n  + field Task.secret\n\n").await;
    assert_prints(&dev, "reloaded:\nmanager\n  - field Task.secret\n").await;
    assert_prints(&dev, "in the database:\n  leave out Task.secret, and keep its data\n").await;
}

#[tokio::test]
async fn undoing_an_edit_undoes_its_check_at_a_reload_and_at_a_start() {
    let app = Folder::with_app().await;
    let dev = app.dev().await;
    let (loose, strict) = ("@length(max: 200)", "@length(max: 20)");
    let long_title = r#"mutation { updateTask(id: "00000000-0000-4000-8000-0000000000e1",
        input: { title: "More than twenty characters" }) { id } }"#;
    let mia = persona(&dev, "mia").await;
    let plan = async || app.command("model plan").run().await.success();

    after_reload(&dev, || app.edit("model.graphql", loose, strict)).await;
    assert_eq!(mia.run(long_title).await.code(), "BAD_USER_INPUT");
    after_reload(&dev, || app.edit("model.graphql", strict, loose)).await;
    assert_eq!(plan().await, "Nothing to change.\n");

    after_reload(&dev, || app.edit("model.graphql", loose, strict)).await;
    drop(dev);
    app.edit("model.graphql", strict, loose);
    assert!(plan().await.starts_with("This is an earlier model."));
    let dev = app.dev().await;
    assert_eq!(plan().await, "Nothing to change.\n");
    mia.on(&dev).run(long_title).await.ok();
}

#[tokio::test]
async fn a_reload_warns_of_a_lost_admin_role_and_of_what_policy_check_would() {
    let app = Folder::with_app().await;
    let dev = app.dev().await;

    let demote = || app.edit("policy.toml", r#"admins = ["manager"]"#, r#"admins = ["designer"]"#);
    after_reload(&dev, demote).await;

    dev.wait_for_log("`manager` is no longer among the admins of `studio`").await;
    assert!(dev.wait_for_log("warning: policy.toml:").await.contains("team:manage"));
}
