//! Requests that are in flight when the server is told to stop, a client hangs up, or a right goes.

use serde_json::json;
use sqlx::{Connection, PgConnection};
use tokio::join;

use super::feed::{Feed, POSTED, PROJECTS};
use crate::company::actions::*;
use crate::company::wire::OpenRequest;
use crate::support::sample::*;
use crate::support::{Database, TestApp, eventually};

const PROJECTS_MADE: &str = "SELECT count(*) FROM projects WHERE name = 'interrupted'";

/// So many mutations in one request that it is still running when the first has landed.
fn long_mutation(count: usize) -> String {
    let fields: String = (0..count)
        .map(|number| format!(r#"p{number}: createProject(input: {{ name: "interrupted", memberIds: ["{MONTEUR}"] }}) {{ id }} "#))
        .collect();
    format!("mutation {{ {fields} }}")
}

async fn wait_for_projects_beyond(db: &Database, count: i64) {
    eventually("a mutation to land", async || {
        (db.count(PROJECTS_MADE).await > count).then_some(())
    })
    .await;
}

async fn wait_for_backends(db: &Database, condition: &str, count: i64) {
    let sql = format!(
        "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND {condition}"
    );
    eventually(&sql, async || (db.count(&sql).await == count).then_some(())).await;
}

/// An app on PostgreSQL, and an open transaction that holds the lock of every company.
async fn app_with_locked_companies() -> (TestApp, PgConnection) {
    let db = Database::postgres().await;
    db.import_sample().await;
    let app = TestApp::serve(db, &[]).await;
    let mut holder = PgConnection::connect(&app.db.url).await.unwrap();
    sqlx::raw_sql("BEGIN; SELECT id FROM companies FOR NO KEY UPDATE")
        .execute(&mut holder)
        .await
        .unwrap();
    (app, holder)
}

#[tokio::test]
async fn sigterm_finishes_the_requests_in_flight_and_closes_sockets_properly() {
    let mut app = TestApp::sample().await;
    let token = app.db.token("meister@example.com").await;
    let mut feed = Feed::open(&app.anonymous().with_token(&token), POSTED).await;
    let body = json!({ "query": long_mutation(1) }).to_string();
    let mut still_sending =
        OpenRequest::begin(&app.server, &token, "application/json", body.len()).await;
    let running = OpenRequest::operation(&app.server, &token, &long_mutation(60)).await;
    wait_for_projects_beyond(&app.db, 0).await;

    app.server.signal("TERM");

    assert_eq!(feed.socket.closed().await, Some(1001));
    still_sending.send(body.as_bytes()).await;
    for answer in [still_sending.answer().await, running.answer().await] {
        assert!(answer.starts_with("HTTP/1.1 200") && !answer.contains("errors"), "{answer}");
    }
    drop(feed);
    assert!(app.server.wait_for_exit().await.success());
    assert_eq!(app.db.count(PROJECTS_MADE).await, 61);
}

#[tokio::test]
async fn sigterm_lets_a_mutation_on_a_socket_finish_before_the_socket_is_closed() {
    let mut app = TestApp::sample().await;
    let mut socket = app.caller("meister").await.socket().await;
    socket.subscribe("running", &long_mutation(200), json!({})).await;

    app.server.signal("TERM");

    let answer = socket.next().await;
    assert!(answer["payload"]["data"]["p199"]["id"].is_string(), "{answer}");
    assert_eq!(socket.next().await["type"], "complete");
    assert_eq!(socket.closed().await, Some(1001));
    drop(socket);
    assert!(app.server.wait_for_exit().await.success());
    assert_eq!(app.db.count(PROJECTS_MADE).await, 200);
}

#[tokio::test]
async fn hanging_up_in_the_middle_of_a_mutation_leaves_nothing_open_or_half_done() {
    // More hang-ups than connections: one leaked by each would leave none.
    let app = TestApp::with_flags(&["--database-connections", "2"]).await;
    let token = app.db.token("meister@example.com").await;
    let meister = app.anonymous().with_token(&token);
    let mut feed = Feed::open(&meister, PROJECTS).await;

    for _ in 0..6 {
        let before = app.db.count(PROJECTS_MADE).await;
        let request = OpenRequest::operation(&app.server, &token, &long_mutation(40)).await;
        wait_for_projects_beyond(&app.db, before).await;
        drop(request);
    }

    // From outside first: the server's next request could clean up what a hang-up left behind.
    let lock_free = async || app.db.execute("UPDATE companies SET name = name").await.ok();
    tokio::time::timeout(std::time::Duration::from_secs(60), eventually("the lock", lock_free))
        .await
        .expect("no lock is held");
    let half_done = format!(
        "{PROJECTS_MADE} AND (id NOT IN (SELECT project_id FROM project_members) OR id NOT IN (SELECT subject_id FROM activity))"
    );
    assert_eq!(app.db.count(&half_done).await, 0);
    post(&meister, WIRING, "next").await.ok();
    // A hang-up between a commit and its event must not swallow the event.
    for _ in 0..app.db.count(PROJECTS_MADE).await {
        assert_eq!(feed.event().await["project"]["name"], "interrupted");
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn hanging_up_while_waiting_for_the_companys_lock_leaves_no_open_transaction() {
    let (app, holder) = app_with_locked_companies().await;
    let token = app.db.token("meister@example.com").await;
    let request = OpenRequest::operation(&app.server, &token, &long_mutation(1)).await;
    wait_for_backends(&app.db, "wait_event_type = 'Lock'", 1).await;

    drop(request);
    let meister = app.anonymous().with_token(&token);
    assert_eq!(role_of(&meister).await, "MEISTER", "reading does not wait for the lock");
    holder.close().await.unwrap();

    wait_for_backends(&app.db, "xact_start IS NOT NULL AND pid <> pg_backend_pid()", 0).await;
    post(&meister, WIRING, "next").await.ok();
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_write_that_waited_for_the_companys_lock_reads_its_rights_again() {
    let (app, mut holder) = app_with_locked_companies().await;
    let monteur = app.caller("monteur").await;

    let take_the_right = async {
        wait_for_backends(&app.db, "wait_event_type = 'Lock'", 1).await;
        let sql = "UPDATE memberships SET deactivated_at = now() WHERE role = 'monteur'; COMMIT";
        sqlx::raw_sql(sql).execute(&mut holder).await.unwrap();
    };
    let (posted, ()) = join!(post(&monteur, WIRING, "too late"), take_the_right);

    assert_eq!(posted.code(), "NO_ACTIVE_COMPANY");
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_query_outlives_its_clients_hanging_up_and_keeps_its_database_connection() {
    let (app, mut holder) = app_with_locked_companies().await;
    sqlx::raw_sql("LOCK TABLE projects").execute(&mut holder).await.unwrap();
    let token = app.db.token("meister@example.com").await;
    let mut request =
        OpenRequest::operation(&app.server, &token, "{ projectStats { total } }").await;
    wait_for_backends(&app.db, "wait_event_type = 'Lock'", 1).await;

    request.break_off().await;
    assert_eq!(role_of(&app.anonymous().with_token(&token)).await, "MEISTER");
    holder.close().await.unwrap();

    let answer = request.answer().await;
    assert!(answer.contains(r#"{"data":{"projectStats":{"total":"#), "{answer}");
    wait_for_backends(&app.db, "state = 'idle' AND query LIKE '%FROM projects%'", 1).await;
}
