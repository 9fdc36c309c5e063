//! A large import into a database with no company sets indexes and foreign keys aside. It must
//! store and refuse just what any other import does, and leave the tables as it found them.

use serde_json::{Value, json};

use crate::support::sample::*;
use crate::support::{Database, Output, TestApp, repo_text};

const MESSAGES: usize = 10_000;
const OPERATOR: &str = "22222222-0000-4000-8000-000000000001";

fn message_id(number: usize) -> String {
    format!("11111111-0000-4000-8000-{number:012}")
}

fn message(id: &str, project: &str) -> Value {
    json!({ "type": "message", "id": id, "companyId": TRADES_COMPANY, "projectId": project, "authorId": MONTEUR })
}

/// The sample, many messages in `LIGHTING`, and then `last`.
async fn import(db: &Database, last: &[Value]) -> Output {
    let messages = (0..MESSAGES).map(|number| message(&message_id(number), LIGHTING));
    let lines: String = messages.chain(last.to_vec()).map(|line| format!("{line}\n")).collect();
    db.command(&["import", "-"])
        .stdin(repo_text("tests/fixtures/sample.jsonl") + &lines)
        .run()
        .await
}

/// With a user, but no company, and with an index that is not ours.
async fn prepared_database() -> Database {
    let db = Database::new().await;
    db.import(&[json!({ "type": "user", "id": OPERATOR, "email": "operator@example.com", "name": "Operator" })]).await;
    db.execute(r#"CREATE INDEX "An operator's own" ON messages (kind) WHERE body IS NULL"#)
        .await
        .unwrap();
    db
}

async fn structure(db: &Database) -> Vec<String> {
    let sql = if db.is_postgres() {
        "SELECT indexdef FROM pg_indexes WHERE schemaname = 'public' UNION ALL
         SELECT concat_ws(' ', conname, convalidated, pg_get_constraintdef(oid)) FROM pg_constraint
         WHERE connamespace = 'public'::regnamespace ORDER BY 1"
    } else {
        "SELECT coalesce(sql, name) FROM sqlite_schema WHERE name NOT LIKE 'sqlite_stat%' ORDER BY 1"
    };
    db.texts(sql).await
}

#[tokio::test]
async fn every_row_is_stored_and_every_index_and_key_comes_back() {
    let db = prepared_database().await;
    let before = structure(&db).await;

    import(&db, &[]).await.success();

    assert_eq!(structure(&db).await, before);
    let (large, sample) = (TestApp::serve(db, &[]).await, TestApp::sample().await);
    let count = async |app: &TestApp| {
        let query = "{ project(id: ?) { messageCount } }";
        let answer = app.caller("meister").await.run_with(query, &[LIGHTING]).await;
        answer.data("project.messageCount").as_u64().unwrap() as usize
    };
    assert_eq!(count(&large).await, count(&sample).await + MESSAGES);
}

#[tokio::test]
async fn a_bad_last_line_is_named_and_leaves_the_database_as_it_was() {
    let db = prepared_database().await;
    let before = (structure(&db).await, db.command(&["export"]).run().await.success());
    let number = repo_text("tests/fixtures/sample.jsonl").lines().count() + MESSAGES + 1;

    for (line, cause) in [
        (message(&message_id(0), WIRING), "already taken"),
        (message(BAKERY, WIRING), "already taken"),
        (message(OPERATOR, WIRING), "already taken"),
        (message(&message_id(MESSAGES), MISSING), "refers to nothing"),
        (message(&message_id(MESSAGES), HARBOUR_LINE), "another company"),
    ] {
        let error = import(&db, &[line]).await.failure();
        assert!(error.contains(&format!("line {number}: ")) && error.contains(cause), "{error}");
    }

    assert_eq!((structure(&db).await, db.command(&["export"]).run().await.success()), before);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn of_two_imports_at_once_the_second_finds_the_ids_taken() {
    let db = Database::postgres().await;

    let (one, other) = tokio::join!(import(&db, &[]), import(&db, &[]));

    let (stored, refused) = if one.status.success() { (one, other) } else { (other, one) };
    stored.success();
    let error = refused.failure();
    assert!(error.contains("already taken"), "{error}");
}
