//! Starting the server, and the one clear message when it cannot start.

use tokio::net::{TcpListener, TcpSocket};

use crate::support::{Database, Output, Program, Server};

#[track_caller]
fn assert_names(output: Output, cause: &str) -> String {
    assert_eq!(output.stdout, "");
    let error = output.failure();
    assert_eq!(error.lines().filter(|line| line.starts_with("error: ")).count(), 1, "{error}");
    assert!(error.contains(cause), "no {cause:?} in: {error}");
    error
}

#[tokio::test]
async fn serve_migrates_an_empty_database_and_reports_itself_healthy() {
    let db = Database::new().await;

    let server = Server::serve(&db, &[]).await;

    assert_eq!(db.count("SELECT count(*) FROM projects").await, 0);
    for path in ["/healthz", "/readyz"] {
        assert_eq!(server.anonymous().get(path).await.status, 200, "{path}");
    }
}

#[tokio::test]
async fn migrating_again_loses_nothing() {
    let db = Database::new().await;
    db.import_sample().await;
    let before = db.command(&["export"]).run().await.success();

    db.command(&["migrate"]).run().await.success();

    assert_eq!(db.command(&["export"]).run().await.success(), before);
}

#[tokio::test]
async fn a_flag_wins_over_its_environment_variable() {
    let (from_variable, from_flag) = (Database::new().await, Database::new().await);
    from_variable.import_sample().await;
    from_flag.command(&["migrate"]).run().await.success();

    assert_ne!(from_variable.command(&["export"]).run().await.success(), "");
    assert_eq!(
        from_variable.command(&["export", "--database-url", &from_flag.url]).run().await.success(),
        ""
    );
}

#[tokio::test]
async fn a_wrong_command_flag_or_value_is_named() {
    let db = Database::sqlite();

    for (args, cause) in [
        (&["serf"][..], "serf"),
        (&["serve", "--lisen", "127.0.0.1:0"], "--lisen"),
        (&["serve", "--listen", "nowhere"], "--listen"),
        (&["serve", "--rate-limit", "many"], "--rate-limit"),
        (&["serve", "--policy", "no-such-policy.toml"], "no-such-policy.toml"),
        (&["migrate", "--database-url", "spreadsheet:projects"], "postgres://"),
    ] {
        assert_names(db.command(args).run().await, cause);
    }
    assert_names(db.command(&["serve"]).env("FIELDGATE_RATE_LIMIT", "many").run().await, "many");
}

#[tokio::test]
async fn an_unreachable_database_is_named_without_its_password() {
    // Bound but not listening: the port stays ours, and refuses every connection.
    let closed = TcpSocket::new_v4().unwrap();
    closed.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let address = closed.local_addr().unwrap().to_string();
    let url = format!("postgres://app:open-sesame@{address}/app");

    for command in ["serve", "migrate", "export"] {
        let error =
            assert_names(Program::new(&[command, "--database-url", &url]).run().await, &address);
        assert!(!error.contains("open-sesame"), "{error}");
    }
}

#[tokio::test]
async fn a_file_that_is_no_database_is_named_and_left_alone() {
    let db = Database::sqlite();
    let notes = "These are somebody's notes, and not a database.\n".repeat(10);
    let path = db.write_file("notes.txt", &notes);

    for path in [&path, &format!("{path}/in-no-folder.db")] {
        assert_names(
            db.command(&["migrate", "--database-url", &format!("sqlite://{path}")]).run().await,
            path,
        );
    }
    assert_eq!(std::fs::read_to_string(path).unwrap(), notes);
}

#[tokio::test]
async fn a_busy_port_is_named() {
    let db = Database::new().await;
    let taken = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = taken.local_addr().unwrap().to_string();

    let error = assert_names(db.command(&["serve", "--listen", &address]).run().await, &address);

    assert!(error.contains("in use"), "{error}");
}
