//! A server on its own database, which hands out callers.

use serde_json::Value;

use super::{Caller, Database, Server};

pub struct TestApp {
    // Declared first, so that it stops before its database is dropped.
    pub server: Server,
    pub db: Database,
}

impl TestApp {
    /// Serves the sample data. `app.db.import` adds to it.
    pub async fn sample() -> Self {
        Self::with_flags(&[]).await
    }

    /// Serves the sample data, with more flags for `serve`.
    pub async fn with_flags(flags: &[&str]) -> Self {
        let db = Database::new().await;
        db.import_sample().await;
        Self::serve(db, flags).await
    }

    /// Serves the sample data under a policy overlay. `app.db.write_file("policy.toml", …)` replaces it.
    pub async fn with_policy(overlay: &str) -> Self {
        let db = Database::new().await;
        db.import_sample().await;
        let policy = db.write_file("policy.toml", overlay);
        Self::serve(db, &["--policy", &policy]).await
    }

    /// Serves only these records.
    pub async fn from_records(records: &[Value]) -> Self {
        let db = Database::new().await;
        db.import(records).await;
        Self::serve(db, &[]).await
    }

    pub async fn serve(db: Database, flags: &[&str]) -> Self {
        Self { server: Server::serve(&db, flags).await, db }
    }

    /// `name@example.com`, in a new session.
    pub async fn caller(&self, name: &str) -> Caller {
        self.anonymous().with_token(&self.db.token(&format!("{name}@example.com")).await)
    }

    pub fn anonymous(&self) -> Caller {
        self.server.anonymous()
    }
}
