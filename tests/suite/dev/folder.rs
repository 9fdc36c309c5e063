//! What `init` writes, and how commands find it.

use serde_json::json;

use super::{Folder, PRICES, TASKS, persona};
use crate::docs::blocks;
use crate::support::{Program, Server};

#[tokio::test]
async fn the_new_app_has_no_warning_and_meets_its_expectations() {
    let app = Folder::with_app().await;

    let checked = app.command("policy check").run().await;
    let tested = app.command("policy test expectations.toml").run().await.success();

    assert_eq!(checked.stderr, "");
    assert_eq!(checked.success(), "policy.toml is valid\n");
    assert_eq!(tested, "13 passed, 0 failed\n");
}

#[tokio::test]
async fn its_expectations_notice_a_row_or_a_field_that_opens() {
    for (old, new) in [
        (r#"priceCents = "money:manage""#, r#"priceCents = "visible""#),
        (r#"read = { any = ["task:manage", "#, r#"read = { any = ["company", "#),
    ] {
        let app = Folder::with_app().await;
        app.edit("policy.toml", old, new);
        let error = app.command("policy test expectations.toml").run().await.failure();
        assert!(error.contains("does not meet the expectations"), "{error}");
    }
}

#[tokio::test]
async fn its_personas_differ_in_rows_and_fields() {
    let app = Folder::with_app().await;
    let dev = app.dev().await;
    let [dan, mia, sam] =
        [persona(&dev, "dan").await, persona(&dev, "mia").await, persona(&dev, "sam").await];

    assert_eq!(dan.run(TASKS).await.data("tasks.nodes.*.title"), json!(["Draw the logo"]));
    assert_eq!(
        mia.run(TASKS).await.data("tasks.nodes.*.title"),
        json!(["Agree the price", "Choose the paper", "Draw the logo"])
    );
    assert_eq!(sam.run(TASKS).await.data("tasks.nodes.*.title"), json!(["Sketch three covers"]));
    assert_eq!(dan.run(PRICES).await.code(), "FORBIDDEN");
    assert_eq!(sam.run(PRICES).await.data("tasks.nodes.*.priceCents"), json!([45_000]));
}

#[tokio::test]
async fn what_its_readme_says_works_while_dev_runs() {
    let app = Folder::with_app().await;
    let (dev, readme) = (app.dev().await, app.read("README.md"));
    let [_, (_, query), (_, commands)] = Vec::from_iter(blocks(&readme))[..] else {
        panic!("a block that this test would not run");
    };
    let script = format!(r#"fieldgate() {{ "$0" "$@"; }}; {commands}"#);

    let shell = Program::other("sh", &["-ec", &script, env!("CARGO_BIN_EXE_fieldgate")]);
    shell.in_folder(&app.path("")).run().await.success();

    persona(&dev, "mia").await.run(query).await.ok();
    persona(&dev, "eve").await.run(TASKS).await.ok();
    assert!(app.read("tasks.csv").contains("Draw the logo"));
}

#[tokio::test]
async fn init_writes_nothing_where_a_part_of_an_app_is() {
    let folder = Folder::empty();
    folder.write("policy.toml", "mine");
    std::os::unix::fs::symlink("elsewhere", folder.path("data.jsonl")).unwrap();

    let error = folder.command("init").run().await.failure();

    assert!(error.contains("has policy.toml, data.jsonl already"), "{error}");
    assert_eq!(folder.read("policy.toml"), "mine");
    assert_eq!(folder.path("").read_dir().unwrap().count(), 2);
}

#[tokio::test]
async fn init_keeps_a_readme_and_makes_missing_folders() {
    let folder = Folder::empty();
    folder.write("README.md", "mine");

    let here = folder.command("init").run().await;
    folder.command("init apps/shop").run().await.success();
    let onto_a_file = folder.command("init README.md").run().await.failure();

    assert!(here.stderr.contains("README.md is there already"), "{here:?}");
    assert!(!here.success().contains("README.md"));
    assert_eq!(folder.read("README.md"), "mine");
    assert_eq!(folder.read("apps/shop/model.graphql"), folder.read("model.graphql"));
    assert!(onto_a_file.contains("cannot make the folder README.md"), "{onto_a_file}");
}

#[tokio::test]
async fn a_flag_or_a_variable_wins_over_the_folder() {
    let app = Folder::with_app().await;
    app.write("other.toml", &app.read("policy.toml"));

    let by_flag = app.command("policy check --policy other.toml");
    let by_variable = app.command("policy check").env("FIELDGATE_POLICY", "other.toml");

    for command in [by_flag, by_variable] {
        assert_eq!(command.run().await.success(), "other.toml is valid\n");
    }
}

#[tokio::test]
async fn without_its_app_file_only_dev_takes_a_folders_files() {
    let app = Folder::with_app().await;
    assert!(app.command("schema").run().await.success().contains("type Task "));

    std::fs::remove_file(app.path("fieldgate.toml")).unwrap();

    assert!(!app.command("schema").run().await.success().contains("type Task "));
    persona(&app.dev().await, "mia").await.run(TASKS).await.ok();
}

#[tokio::test]
async fn the_demo_is_the_same_in_an_apps_folder() {
    let app = Folder::with_app().await;

    let demo = Server::start(app.command("demo").env("TMPDIR", app.path(""))).await;

    persona(&demo, "meister").await.run("{ projects { totalCount } }").await.ok();
}

#[tokio::test]
async fn a_slip_in_the_app_file_is_named_with_its_line() {
    let app = Folder::with_app().await;
    app.edit("fieldgate.toml", "model =", "modle =");

    let error = app.command("schema").run().await.failure();

    assert!(error.starts_with("error: fieldgate.toml:2: unknown field `modle`"), "{error}");
}

#[tokio::test]
async fn dev_makes_no_database_without_a_valid_app() {
    let (empty, spoilt) = (Folder::empty(), Folder::with_app().await);
    spoilt.edit("model.graphql", "Cents @", "Cent @");

    for (folder, cause) in [(empty, "`fieldgate init`"), (spoilt, "model.graphql:13")] {
        let error = folder.command("dev").run().await.failure();
        assert!(error.contains(cause), "{error}");
        assert!(!folder.path("fieldgate.db").exists());
    }
}
