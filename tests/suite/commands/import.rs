//! What `import` accepts: any order, any usual encoding, and the free text of older systems.

use serde_json::json;

use crate::support::sample::*;
use crate::support::{Database, TestApp, repo_text};

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(bytes_of).collect()
}

#[tokio::test]
async fn order_encoding_and_line_ends_do_not_matter() {
    let sample = repo_text("tests/fixtures/sample.jsonl");
    let reversed = sample.lines().rev().collect::<Vec<_>>().join("\n");
    let windows = sample.replace('\n', "\r\n \r\n\r\n");

    for (form, bytes) in [
        ("reversed, with no last line end", reversed.into_bytes()),
        ("a byte-order mark, CRLF and blank lines", format!("\u{feff}{windows}").into_bytes()),
        ("UTF-16LE", utf16(&windows, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&sample, u16::to_be_bytes)),
    ] {
        let db = Database::new().await;
        db.command(&["import", &db.write_file("data.jsonl", bytes)]).run().await.success();

        let names = db.texts("SELECT name FROM projects WHERE name LIKE 'Linie 12%'").await;
        assert_eq!(names, ["Linie 12: Hafen – Bahnhof"], "{form}");
        let exported = db.command(&["export"]).run().await.success();
        assert_eq!(exported.lines().count(), sample.lines().count(), "{form}");
    }
}

#[tokio::test]
async fn the_free_text_of_older_systems_is_understood() {
    let app = TestApp::sample().await;
    let query =
        "{ viewer { company { status } } members { nodes { user { email } role deactivatedAt } } }";

    let trades = app.caller("meister").await.run(query).await.ok();
    let suspended = app.caller("admin").await.in_company(SUSPENDED_COMPANY).run(query).await.ok();

    assert_eq!(
        trades.data("members.nodes.*.role"),
        json!(["BUERO", "MONTEUR", "MEISTER", "MONTEUR", "MONTEUR"])
    );
    assert_eq!(trades.data("members.nodes.0.user.email"), "buero@example.com");
    let deactivated_at = trades.text("members.nodes.1.deactivatedAt");
    assert!(
        deactivated_at.starts_with("2026-06-30T14:00:00") && deactivated_at.ends_with('Z'),
        "{deactivated_at}"
    );
    assert_eq!(suspended.data("viewer.company.status"), "SUSPENDED");
}

#[tokio::test]
async fn a_time_is_kept_to_the_microsecond() {
    let app = TestApp::sample().await;
    let project = json!({
        "type": "project", "id": MISSING, "companyId": TRADES_COMPANY, "name": "Genau",
        "createdAt": "2026-03-01T01:00:00.123456+01:00", "updatedAt": "2026-03-02T00:00:00.000001Z",
    });

    app.db.import(&[project]).await;

    let answer = app
        .caller("meister")
        .await
        .run_with("{ project(id: ?) { createdAt updatedAt } }", &[MISSING])
        .await;
    let times = json!({ "createdAt": "2026-03-01T00:00:00.123456Z", "updatedAt": "2026-03-02T00:00:00.000001Z" });
    assert_eq!(answer.data("project"), times);
}

#[tokio::test]
async fn an_empty_file_migrates_and_stores_nothing() {
    let db = Database::new().await;

    db.command(&["import", "-"]).run().await.success();

    assert_eq!(db.command(&["export"]).run().await.success(), "");
}
