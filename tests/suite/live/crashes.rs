//! Writes under pressure: many at once, and a server that is killed in the middle of them.

use tokio::join;

use super::writers::{Writers, assert_whole};
use crate::support::{Database, Server};

const UNLIMITED: &[&str] = &["--rate-limit", "0"];

/// Kills a server under `count` writers, once they have made `projects` more projects.
async fn write_and_kill(
    db: &Database,
    token: &str,
    writers: &Writers,
    count: usize,
    projects: usize,
) -> String {
    let server = Server::serve(db, UNLIMITED).await;
    let meister = server.anonymous().with_token(token);
    let kill = async {
        writers.wait_for_more(projects).await;
        server.signal("KILL");
    };
    join!(writers.write(&meister, count), kill);
    server.log()
}

#[tokio::test]
async fn sigkill_loses_no_acknowledged_mutation_and_leaves_none_half_done() {
    let db = Database::new().await;
    db.import_sample().await;
    let token = db.token("meister@example.com").await;
    let writers = Writers::default();

    for round in 0..20 {
        write_and_kill(&db, &token, &writers, 6, 1 + round % 7).await;
    }

    assert_whole(&db, &writers.acknowledged()).await;
}

#[tokio::test]
async fn thirty_two_writers_on_sqlite_never_find_the_database_locked() {
    let db = Database::sqlite();
    db.import_sample().await;
    let token = db.token("meister@example.com").await;
    let writers = Writers::default();

    // The command line writes to the same file meanwhile, from another process.
    let commands = async {
        writers.wait_for_more(1).await;
        db.token("buero@example.com").await
    };
    let (log, _) = join!(write_and_kill(&db, &token, &writers, 32, 160), commands);

    assert!(!log.contains("locked"), "{log}");
    assert_whole(&db, &writers.acknowledged()).await;
}
