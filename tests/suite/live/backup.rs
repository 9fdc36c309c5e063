//! `backup`: a consistent copy of a SQLite database while it is being served.

use std::fs;
use std::path::Path;

use tokio::join;

use super::writers::{Writers, assert_whole};
use crate::company::actions::*;
use crate::support::sample::*;
use crate::support::{Database, TestApp};

fn file_of(db: &Database) -> &str {
    db.url.strip_prefix("sqlite://").unwrap()
}

#[tokio::test]
async fn a_backup_taken_under_writes_is_whole_and_can_be_served() {
    let (db, copy) = (Database::sqlite(), Database::sqlite());
    db.import_sample().await;
    let app = TestApp::serve(db, &["--rate-limit", "0"]).await;
    let meister = app.caller("meister").await;
    let writers = Writers::default();

    let back_up = async {
        writers.wait_for_more(10).await;
        let before = writers.acknowledged();
        app.db.command(&["backup", file_of(&copy)]).run().await.success();
        writers.wait_for_more(5).await;
        app.server.signal("KILL");
        before
    };
    let ((), before) = join!(writers.write(&meister, 4), back_up);

    assert_eq!(copy.texts("PRAGMA integrity_check").await, ["ok"]);
    assert_whole(&copy, &before).await;
    let restored = TestApp::serve(copy, &[]).await;
    post(&meister.on(&restored.server), WIRING, "after the restore").await.ok();
}

#[tokio::test]
async fn a_backup_overwrites_nothing_and_invents_no_database() {
    let (db, never_created) = (Database::sqlite(), Database::sqlite());
    db.import_sample().await;
    let taken = db.write_file("yesterday's backup.db", "precious");

    let refusal = db.command(&["backup", &taken]).run().await.failure();
    assert!(refusal.contains("yesterday's backup.db"), "{refusal}");
    assert_eq!(fs::read_to_string(&taken).unwrap(), "precious");

    fs::remove_file(&taken).unwrap();
    never_created.command(&["backup", &taken]).run().await.failure();
    assert!(!Path::new(&taken).exists());

    db.command(&["backup", &taken]).run().await.success();
    assert!(fs::read(&taken).unwrap().starts_with(b"SQLite format 3"));
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_backup_of_postgresql_points_to_its_own_tool() {
    let (db, copy) = (Database::postgres().await, Database::sqlite());

    let refusal = db.command(&["backup", file_of(&copy)]).run().await.failure();

    assert!(refusal.contains("pg_dump"), "{refusal}");
}
