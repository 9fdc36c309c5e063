//! CSV in and out, for the model in tests/fixtures/sheets.

mod export;
mod faults;
mod forms;
mod keys;
mod values;

use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::Value;

use crate::support::sample::TRADES_COMPANY;
use crate::support::{Database, Output, Program, repo_path};

/// The sample data, and the model.
pub struct Office {
    pub db: Database,
    files: AtomicUsize,
}

pub fn with_model(program: Program) -> Program {
    program
        .env("FIELDGATE_MODEL", repo_path("tests/fixtures/sheets/model.graphql"))
        .env("FIELDGATE_POLICY", repo_path("tests/fixtures/sheets/policy.toml"))
}

/// The lines of an export.
pub async fn exported(db: &Database, flags: &[&str]) -> Vec<Value> {
    let export = db.command(&[&["export"], flags].concat()).run().await.success();
    export.lines().map(|line| line.parse().unwrap()).collect()
}

#[track_caller]
pub fn assert_says(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

impl Office {
    pub async fn new() -> Self {
        let db = Database::new().await;
        let sample = repo_path("tests/fixtures/sample.jsonl");
        with_model(db.command(&["import", &sample])).run().await.success();
        Self { db, files: AtomicUsize::new(0) }
    }

    pub async fn import_into(
        &self,
        company: &str,
        of: &str,
        csv: impl AsRef<[u8]>,
        flags: &[&str],
    ) -> Output {
        let name = format!("{}.csv", self.files.fetch_add(1, Ordering::Relaxed));
        let file = self.db.write_file(&name, csv);
        let args = [&["import", &file, "--type", of, "--company", company], flags].concat();
        self.db.command(&args).run().await
    }

    /// Into the trades company.
    async fn import(&self, of: &str, csv: impl AsRef<[u8]>, flags: &[&str]) -> Output {
        self.import_into(TRADES_COMPANY, of, csv, flags).await
    }

    /// The data file's lines of one type, oldest first.
    async fn lines(&self, of: &str) -> Vec<Value> {
        let mut lines = exported(&self.db, &[]).await;
        lines.retain(|line| line["type"] == of);
        lines.sort_by_key(|it| {
            chrono::DateTime::parse_from_rfc3339(it["createdAt"].as_str().unwrap()).unwrap()
        });
        lines
    }

    /// The orders that a file adds.
    async fn orders_of(&self, csv: impl AsRef<[u8]>, flags: &[&str]) -> Vec<Value> {
        let before = self.db.count("SELECT count(*) FROM \"record_order\"").await;
        self.import("Order", csv, flags).await.success();
        self.lines("Order").await.split_off(before as usize)
    }

    async fn refusal(&self, csv: impl AsRef<[u8]>, flags: &[&str]) -> String {
        self.import("Order", csv, flags).await.failure()
    }
}
