//! Runs the migrations in one transaction, under a lock: the migrator takes none of its own.

use std::fs::File;
use std::sync::Arc;

use anyhow::{anyhow, ensure};
use migration::{Migrator, MigratorTrait};
use sea_orm::{DbBackend, DbErr, ProxyDatabaseTrait, ProxyExecResult, ProxyRow, Statement};
use tokio::sync::Mutex;

use super::connection::{Command, Flight};
use super::{Connection, Row, Target, beside, orm, private_file};
use crate::error::Error;

/// An arbitrary number that names this lock among PostgreSQL's advisory locks.
const MIGRATION_LOCK: i64 = 0x6667_0001;

pub async fn run(target: &Target) -> anyhow::Result<()> {
    let _sqlite_lock = lock_sqlite(target).await?;
    let mut connection = target.connect().await?;
    check_encoding(&mut connection, target.is_postgres()).await?;
    let (backend, begin) = match target.is_postgres() {
        true => (
            DbBackend::Postgres,
            format!(
                "BEGIN ISOLATION LEVEL READ COMMITTED; SELECT pg_advisory_xact_lock({MIGRATION_LOCK})"
            ),
        ),
        // A step may rebuild a table, and foreign keys cannot be switched off after BEGIN.
        false => (
            DbBackend::Sqlite,
            "PRAGMA journal_mode = WAL; PRAGMA foreign_keys = OFF; BEGIN".to_owned(),
        ),
    };
    connection.script(&begin).await?;

    let connection = Arc::new(Mutex::new(connection));
    let proxy = Arc::new(Box::new(ForMigrator(connection.clone())) as Box<_>);
    let migrated =
        Migrator::up(&sea_orm::Database::connect_proxy(backend, proxy).await?, None).await;
    let connection =
        Arc::into_inner(connection).ok_or_else(|| anyhow!("the migrator is still running"));
    let mut connection = connection?.into_inner();
    let outcome = match migrated {
        Ok(()) => connection.script("COMMIT").await.map_err(Into::into),
        Err(error) if error.to_string().contains("has been applied but its file is missing") => {
            Err(anyhow!("a newer fieldgate has written it; use that version or a later one"))
        }
        Err(error) => Err(Error::from(error).into()),
    };
    connection.close().await;
    outcome
}

/// It has no transactions of its own, so all steps stay in ours.
struct ForMigrator(Arc<Mutex<Connection>>);

#[async_trait::async_trait]
impl ProxyDatabaseTrait for ForMigrator {
    async fn query(&self, statement: Statement) -> Result<Vec<ProxyRow>, DbErr> {
        let (sql, mut rows) = (orm::sql(statement)?, Vec::new());
        let mut keep = |row: &Row| {
            rows.push(orm::untyped(row, true));
            true
        };
        self.0.lock().await.run(Flight::of(Command::Described(&sql)), &mut keep).await?;
        Ok(rows.into_iter().collect::<Result<_, Error>>()?)
    }

    async fn execute(&self, statement: Statement) -> Result<ProxyExecResult, DbErr> {
        let sql = orm::sql(statement)?;
        let command =
            if sql.params.is_empty() { Command::Script(&sql.text) } else { Command::Sql(&sql) };
        let changed = self.0.lock().await.run(Flight::of(command), &mut |_| true).await?;
        Ok(ProxyExecResult::new(0, changed))
    }
}

impl std::fmt::Debug for ForMigrator {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a connection")
    }
}

/// Any other encoding cannot store every name, or orders them differently. One that is in use
/// already has to keep working.
async fn check_encoding(connection: &mut Connection, postgres: bool) -> anyhow::Result<()> {
    let (encoding, is_in_use) = match postgres {
        true => (
            "SELECT current_setting('server_encoding')",
            "SELECT to_regclass('seaql_migrations') IS NOT NULL",
        ),
        false => (
            "SELECT encoding FROM pragma_encoding",
            "SELECT TRUE FROM sqlite_schema WHERE name = 'seaql_migrations'",
        ),
    };
    let encoding = connection.first::<String>(encoding).await?.unwrap_or_default();
    if !["UTF8", "UTF-8"].contains(&encoding.as_str()) {
        let is_in_use = connection.first(is_in_use).await? == Some(true);
        ensure!(is_in_use, "its encoding is {encoding}; create it with UTF-8");
        tracing::warn!(
            "the database's encoding is {encoding}, so some text may be refused or misplaced: \
             export it, and import it into one with UTF-8"
        );
    }
    Ok(())
}

/// Makes a missing database.
async fn lock_sqlite(target: &Target) -> anyhow::Result<Option<File>> {
    let Some(path) = target.sqlite_file() else { return Ok(None) };
    let locked = tokio::task::spawn_blocking(move || {
        // It will hold password hashes. SQLite gives its other files the same mode.
        private_file(&path)?;
        let file = private_file(&beside(&path, "-lock"))?;
        file.lock().map(|()| file)
    });
    Ok(Some(locked.await??))
}
