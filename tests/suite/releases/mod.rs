//! Two promises: what a release stored opens in every later one, and what was written against it
//! keeps working. `scripts/record-release` has each release's own binary write its fixtures.

mod commands;
mod cursors;
mod data;
mod declared;
mod schema;

use std::fs;

use serde_json::Value;

use crate::support::{Caller, Database, TestApp, repo_path, repo_text};

const RELEASES: [Release; 2] = [Release("release-1"), Release("release-2")];

/// A folder in `tests/fixtures`.
#[derive(Clone, Copy)]
struct Release(&'static str);

/// What a release left on one kind of database.
struct Remains {
    folder: String,
    /// Its users' passwords and tokens, and what it had queued.
    handed_out: Value,
}

impl Release {
    fn file(self, name: &str) -> String {
        format!("tests/fixtures/{}/{name}", self.0)
    }

    /// A database and its storage just as the release left them: nothing has migrated them yet.
    async fn restore(self) -> (Database, Remains) {
        let db = Database::new().await;
        let folder = self.file(if db.is_postgres() { "postgres" } else { "sqlite" });
        if db.is_postgres() {
            db.execute(&repo_text(&format!("{folder}/dump.sql"))).await.unwrap();
        } else {
            let file = repo_path(&format!("{folder}/fieldgate.db"));
            db.write_file("test.db", fs::read(file).unwrap());
        }
        for company in fs::read_dir(repo_path(&format!("{folder}/files"))).unwrap().flatten() {
            let copy = db.storage().join(company.file_name());
            fs::create_dir_all(&copy).unwrap();
            for file in fs::read_dir(company.path()).unwrap().flatten() {
                fs::copy(file.path(), copy.join(file.file_name())).unwrap();
            }
        }
        let handed_out = repo_text(&format!("{folder}/handed-out.json")).parse().unwrap();
        (db, Remains { folder, handed_out })
    }

    /// For the model and the policy that it ran with. The first release had no models.
    fn app_flags(self) -> Vec<String> {
        let files = [("--model", "app/model.graphql"), ("--policy", "app/policy.toml")];
        let flags = files.map(|(flag, name)| format!("{flag}={}", repo_path(&self.file(name))));
        if self.0 == RELEASES[0].0 { Vec::new() } else { flags.into() }
    }

    async fn serve_on(self, db: Database, flags: &[&str]) -> TestApp {
        let own = self.app_flags();
        TestApp::serve(db, &Vec::from_iter(own.iter().map(String::as_str).chain(flags.to_vec())))
            .await
    }

    async fn serve(self, flags: &[&str]) -> (TestApp, Remains) {
        let (db, remains) = self.restore().await;
        (self.serve_on(db, flags).await, remains)
    }
}

impl Remains {
    fn lines(&self, name: &str) -> Vec<Value> {
        json_lines(&repo_text(&format!("{}/{name}", self.folder)))
    }

    #[track_caller]
    fn text(&self, pointer: &str) -> &str {
        self.handed_out.pointer(pointer).and_then(Value::as_str).expect(pointer)
    }

    /// A meister and platform owner, in the session that the release gave them.
    fn chef(&self, app: &TestApp) -> Caller {
        app.anonymous().with_token(self.text("/sessions/0/token"))
    }
}

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| line.parse().unwrap()).collect()
}
