//! Databases as they are hosted: pooled, far away, shared, read-only, full or oddly encoded.

use std::process::Command;
use std::time::Duration;

use sqlx::postgres::PgConnectOptions;
use sqlx::{Connection, PgConnection};

use super::feed::{Feed, POSTED};
use super::relay::Relay;
use super::services::{Cluster, PgBouncer};
use crate::company::actions::*;
use crate::support::sample::*;
use crate::support::{Caller, Database, Server, TestApp, eventually, repo_path};

async fn wait_for_readiness(caller: &Caller, status: u16) {
    let check = async || (caller.get("/readyz").await.status == status).then_some(());
    eventually(&format!("/readyz to answer {status}"), check).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL and PgBouncer"]
async fn commands_take_the_direct_url_and_leave_the_poolers_sessions_alone() {
    let db = Database::postgres().await;
    let name = db.url.rsplit('/').next().unwrap();
    db.execute(&format!("ALTER DATABASE {name} SET statement_timeout = '7min'")).await.unwrap();
    let pooler = PgBouncer::in_front_of(&db).await;
    let run = async |args: &[&str]| {
        let command = db.command(args).env("FIELDGATE_DATABASE_URL", pooler.url());
        command.env("FIELDGATE_DIRECT_DATABASE_URL", &db.url).run().await.success()
    };

    run(&["migrate"]).await;
    run(&["import", &repo_path("tests/fixtures/sample.jsonl")]).await;
    for _ in 0..2 {
        run(&["token", "meister@example.com"]).await;
        assert!(run(&["export"]).await.contains("Elektro Müller"));
    }

    let options = pooler.url().parse::<PgConnectOptions>().unwrap().extra_float_digits(None);
    let mut pooled = PgConnection::connect_with(&options).await.unwrap();
    for _ in 0..3 {
        let row = sqlx::raw_sql("SHOW statement_timeout").fetch_one(&mut pooled).await.unwrap();
        assert_eq!(sqlx::Row::get::<&str, _>(&row, 0), "7min");
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL and PgBouncer"]
async fn a_pooler_with_no_direct_url_gets_a_warning() {
    let db = Database::postgres().await;
    db.import_sample().await;
    let app = TestApp::serve(db, &[]).await;
    let pooler = PgBouncer::in_front_of(&app.db).await;

    let pooled = Server::serve(&app.db, &["--database-url", &pooler.url()]).await;

    assert!(pooled.wait_for_log("a pooler").await.contains("--direct-database-url"));
    assert!(!app.server.log().contains("a pooler"));
}

#[tokio::test]
#[ignore = "needs PostgreSQL and PgBouncer"]
async fn an_outage_behind_a_pooler_is_no_internal_error() {
    let mut cluster = Cluster::create().await;
    let app = cluster.app().await;
    let pooler = PgBouncer::in_front_of(&app.db).await;
    let flags = ["--database-url", &pooler.url(), "--direct-database-url", &app.db.url];
    let pooled = Server::serve(&app.db, &flags).await;
    let meister = app.caller("meister").await.on(&pooled);
    post(&meister, WIRING, "before").await.ok();

    cluster.stop("QUIT");

    for _ in 0..3 {
        assert_eq!(post(&meister, WIRING, "during").await.code(), "UNAVAILABLE");
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_write_that_waits_for_a_change_of_the_model_holds_no_table_that_the_change_needs() {
    let db = Database::postgres().await;
    db.import_sample().await;
    let app = TestApp::serve(db, &[]).await;
    let meister = app.caller("meister").await;
    let mut changer = PgConnection::connect(&app.db.url).await.unwrap();
    // The platform's lock.
    let begin = sqlx::raw_sql("BEGIN; SELECT pg_advisory_xact_lock(1718026242)");
    begin.execute(&mut changer).await.unwrap();

    let change = async {
        let waiting = "SELECT count(*) FROM pg_stat_activity \
                       WHERE datname = current_database() AND wait_event = 'advisory'";
        eventually("the write to wait", async || (app.db.count(waiting).await > 0).then_some(()))
            .await;
        sqlx::raw_sql("LOCK TABLE companies; COMMIT").execute(&mut changer).await.unwrap();
    };
    let (posted, ()) = tokio::join!(post(&meister, WIRING, "patient"), change);

    posted.ok();
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_direct_url_never_leads_a_command_to_another_database() {
    let usual = Database::postgres().await;
    usual.import_sample().await;

    for named in [Database::postgres().await, Database::sqlite()] {
        named.command(&["migrate"]).run().await.success();
        let export = named.command(&["export"]).env("FIELDGATE_DIRECT_DATABASE_URL", &usual.url);
        let output = export.run().await;
        assert!(output.stderr.contains("leads to other tables"), "{output:?}");
        assert_eq!(output.success(), "");
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_database_that_takes_over_a_second_to_connect_to_is_served() {
    let db = Database::postgres().await;
    let relay = Relay::with_delay(&db.url, Duration::from_millis(1100)).await;

    let server = Server::serve(&db, &["--database-url", &relay.url]).await;

    wait_for_readiness(&server.anonymous(), 200).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn deployments_in_two_schemas_do_not_hear_each_other() {
    let db = Database::postgres().await;
    db.execute(r#"CREATE SCHEMA one; CREATE SCHEMA "Two""#).await.unwrap();
    let mut deployments = Vec::new();
    for schema in ["public", "one", "%22Two%22"] {
        let mut within = Database::sqlite();
        within.url = format!("{}?options=-csearch_path%3D{schema}", db.url);
        within.import_sample().await;
        let app = TestApp::serve(within, &[]).await;
        let meister = app.caller("meister").await;
        let changes = "subscription { event: projectChanged { projectId } }";
        deployments.push((Feed::open(&meister, changes).await, meister, app));
    }

    // All hold the same ids, as a copy of production does.
    for (_, meister, _) in &deployments {
        rename_project(meister, WIRING, "Umbenannt").await.ok();
    }

    for (feed, meister, _) in &mut deployments {
        rename_project(meister, LIGHTING, "Danach").await.ok();
        assert_eq!(feed.event().await["projectId"], WIRING);
        assert_eq!(feed.event().await["projectId"], LIGHTING);
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_read_only_postgresql_is_unavailable_and_not_ready_until_it_can_be_written() {
    let db = Database::postgres().await;
    db.import_sample().await;
    let app = TestApp::serve(db, &[]).await;
    let (meister, name) = (app.caller("meister").await, app.db.url.rsplit('/').next().unwrap());
    let mut operator = PgConnection::connect(&app.db.url).await.unwrap();
    let mut run = async |sql: String| {
        sqlx::raw_sql(sqlx::AssertSqlSafe(sql)).execute(&mut operator).await.unwrap();
    };

    run(format!("ALTER DATABASE {name} SET default_transaction_read_only = on")).await;
    run(format!(
        "SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity
         WHERE datname = '{name}' AND pid <> pg_backend_pid()"
    ))
    .await;

    app.server.wait_for_log("the database is back").await;
    assert_eq!(post(&meister, WIRING, "lost").await.code(), "UNAVAILABLE");
    assert_eq!(meister.get("/readyz").await.status, 503);
    assert_eq!(role_of(&meister).await, "MEISTER");

    run(format!("ALTER DATABASE {name} RESET default_transaction_read_only")).await;
    wait_for_readiness(&meister, 200).await;
    eventually("a write", async || {
        (post(&meister, WIRING, "a").await.code() == "OK").then_some(())
    })
    .await;
}

#[tokio::test]
async fn a_sqlite_file_that_cannot_grow_is_unavailable_and_not_ready_until_it_can() {
    let db = Database::sqlite();
    db.import_sample().await;
    let serve = db.command(&["serve"]).ignoring_signal("XFSZ");
    let app = TestApp { server: Server::start(serve).await, db };
    let meister = app.caller("meister").await;
    let mut feed = Feed::open(&meister, POSTED).await;
    let limit_files_to = |bytes: &str| {
        let limit = [format!("--pid={}", app.server.pid()), format!("--fsize={bytes}:")];
        assert!(Command::new("prlimit").args(limit).status().unwrap().success());
    };

    limit_files_to("1");
    let refused = post(&meister, WIRING, "lost").await;
    assert_eq!((refused.status.as_u16(), refused.code().as_str()), (503, "UNAVAILABLE"));
    assert_eq!(meister.get("/readyz").await.status, 503);

    limit_files_to("unlimited");
    assert_eq!(meister.get("/readyz").await.status, 200);
    post(&meister, WIRING, "kept").await.ok();
    assert_eq!(feed.body().await, "kept");
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn another_encoding_than_utf8_is_refused_when_new_and_named_when_in_use() {
    let db = Database::postgres_with("ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0").await;

    let error = db.command(&["migrate"]).run().await.failure();

    assert!(error.contains("LATIN1") && error.contains("UTF-8"), "{error}");
    assert_eq!(db.count("SELECT count(*) FROM pg_tables WHERE schemaname = 'public'").await, 0);

    db.migrate_up_to(3).await;
    Server::serve(&db, &[]).await.wait_for_log("encoding is LATIN1").await;
}

#[tokio::test]
async fn a_new_sqlite_file_in_utf16_is_refused() {
    let db = Database::sqlite();
    db.write_file("test.db", "");
    db.execute("PRAGMA encoding = 'UTF-16le'; CREATE TABLE other (a)").await.unwrap();

    assert!(db.command(&["migrate"]).run().await.failure().contains("UTF-16le"));
}

#[tokio::test]
async fn a_second_server_on_a_sqlite_file_says_what_it_will_miss() {
    let db = Database::sqlite();
    let warns = |server: &Server| server.log().contains("another server uses this SQLite file");

    let first = Server::serve(&db, &[]).await;
    let second = Server::serve(&db, &[]).await;
    assert_eq!([warns(&first), warns(&second)], [false, true]);

    drop(first);
    assert!(warns(&Server::serve(&db, &[]).await));
    drop(second);
    assert!(!warns(&Server::serve(&db, &[]).await));
}

#[tokio::test]
async fn an_unknown_parameter_of_the_database_url_is_named_without_its_value() {
    let closed = crate::company::port::ReservedPort::new();
    let url = format!("postgres://app@{}/app?sslpassword=sesame&password=sesame", closed.address);

    for command in ["serve", "export"] {
        let said = Database::sqlite().command(&[command, "--database-url", &url]).run().await;
        let said = said.failure();
        assert!(said.contains("sslpassword") && !said.contains("sesame"), "{said}");
    }
}
