//! Runs the migrations in one transaction, under a lock: the migrator takes none of its own.

use std::fs::File;
use std::time::Duration;

use anyhow::anyhow;
use migration::{Migrator, MigratorTrait};
use sea_orm::{ConnectionTrait, DatabaseConnection, DbErr, TransactionTrait};
use sqlx::pool::PoolOptions;

use super::Target;
use super::pool::Connection;
use crate::error::Error;

/// An arbitrary number that names this lock among PostgreSQL's advisory locks.
const MIGRATION_LOCK: i64 = 0x6667_0001;

pub async fn run(target: &Target) -> anyhow::Result<()> {
    let _sqlite_lock = lock_sqlite(target).await?;
    // A first connection of our own fails at once and says why, where a pool would only time out.
    let mut first = target.connect().await.map_err(Error::from)?;
    if let Connection::Sqlite(_) = first {
        first.script("PRAGMA journal_mode = WAL").await.map_err(Error::from)?;
    }
    first.close().await;

    let patience = Duration::from_secs(30);
    let database: DatabaseConnection = match target.clone() {
        Target::Postgres(it) => PoolOptions::<sqlx::Postgres>::new()
            .acquire_timeout(patience)
            .connect_lazy_with(*it)
            .into(),
        Target::Sqlite(it) => PoolOptions::<sqlx::Sqlite>::new()
            .acquire_timeout(patience)
            .connect_lazy_with(*it)
            .into(),
    };
    let outcome = migrate(&database, target).await;
    database.close().await?;
    outcome.map_err(|error| match error.to_string() {
        text if text.contains("has been applied but its file is missing") => {
            anyhow!("a newer fieldgate has written it; use that version or a later one")
        }
        _ => Error::from(error).into(),
    })
}

async fn migrate(database: &DatabaseConnection, target: &Target) -> Result<(), DbErr> {
    let transaction = database.begin().await?;
    if target.is_postgres() {
        let lock = format!("SELECT pg_advisory_xact_lock({MIGRATION_LOCK})");
        transaction.execute_unprepared(&lock).await?;
    }
    Migrator::up(&transaction, None).await?;
    transaction.commit().await
}

/// Makes a missing database. The lock is on a file beside it, since closing the database's own file would drop SQLite's locks.
async fn lock_sqlite(target: &Target) -> anyhow::Result<Option<File>> {
    let Some(mut path) = target.sqlite_file() else { return Ok(None) };
    let locked = tokio::task::spawn_blocking(move || {
        let mut options = File::options();
        // It will hold password hashes. SQLite gives its other files the same mode.
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        options.create(true).append(true).open(&path)?;
        path.as_mut_os_string().push("-lock");
        let file = options.open(path)?;
        file.lock().map(|()| file)
    });
    Ok(Some(locked.await??))
}
