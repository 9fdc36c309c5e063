//! A database as an earlier migration left it.

use std::sync::{Arc, Mutex};

use migration::{Migrator, MigratorTrait};
use sea_orm::{DbBackend, DbErr, ProxyDatabaseTrait, ProxyExecResult, ProxyRow, Statement};

use super::Database;

/// Writes the statements down, and answers like an empty database.
#[derive(Clone, Debug, Default)]
struct Script(Arc<Mutex<String>>);

#[async_trait::async_trait]
impl ProxyDatabaseTrait for Script {
    async fn query(&self, statement: Statement) -> Result<Vec<ProxyRow>, DbErr> {
        if !statement.sql.starts_with("INSERT") {
            return Ok(Vec::new());
        }
        // The migrator notes a step, and wants its key back.
        self.execute(statement).await?;
        Ok(vec![ProxyRow::new([("version".to_owned(), "".into())].into())])
    }

    async fn execute(&self, statement: Statement) -> Result<ProxyExecResult, DbErr> {
        *self.0.lock().unwrap() += &format!("{};\n", statement.to_string().trim_end_matches(';'));
        Ok(ProxyExecResult::new(0, 1))
    }
}

impl Database {
    pub async fn migrate_up_to(&self, step: u32) {
        let backend = if self.is_postgres() { DbBackend::Postgres } else { DbBackend::Sqlite };
        if let Some(file) = self.url.strip_prefix("sqlite://") {
            std::fs::write(file, "").unwrap();
        }
        let script = Script::default();
        let proxy = sea_orm::Database::connect_proxy(backend, Arc::new(Box::new(script.clone())));
        Migrator::up(&proxy.await.unwrap(), Some(step)).await.unwrap();
        let script = script.0.lock().unwrap().clone();
        self.execute(&script).await.unwrap();
    }
}
