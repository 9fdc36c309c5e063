//! One request's connection. It is taken when first needed and serves all the request's statements.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use deadpool::managed::PoolError;
use sea_orm::ExecResult;
use tokio::sync::{Mutex, OwnedMutexGuard};
use uuid::Uuid;

use super::pool::Pooled;
use super::send::{Command, Sink, send};
use super::{Database, Row, Sql};
use crate::error::{Error, Result};

/// Arbitrary numbers that name these locks among PostgreSQL's advisory locks.
const PLATFORM_LOCK: i64 = 0x6667_0002;
const IMPORT_LOCK: i64 = 0x6667_0003;

/// What a transaction keeps others from changing. On SQLite every writer excludes every other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lock {
    Company(Uuid),
    User(Uuid),
    /// Excludes every holder of a company's or a user's lock.
    Platform,
    /// Excludes other imports, which could otherwise each take the same id for another type.
    Import,
    /// Writes that nobody's rights depend on.
    Nothing,
    /// Reads only, all as of one moment.
    Snapshot,
}

pub struct Link {
    database: Arc<Database>,
    lease: Mutex<Option<Lease>>,
    counted: bool,
}

struct Lease {
    connection: Option<Pooled>,
    /// It has run nothing yet, so nothing shows that it is still alive.
    untried: bool,
    /// A statement was begun and has not been seen to end well.
    in_doubt: bool,
    in_transaction: bool,
    sqlite_writer: Option<OwnedMutexGuard<()>>,
}

impl Drop for Lease {
    /// A connection with unfinished business is closed, which rolls back and frees its locks.
    fn drop(&mut self) {
        if self.in_doubt || self.in_transaction {
            drop(self.connection.take().map(Pooled::take));
        }
    }
}

impl Link {
    pub fn new(database: Arc<Database>) -> Self {
        Self { database, lease: Mutex::new(None), counted: true }
    }

    pub fn uncounted(database: Arc<Database>) -> Self {
        Self { counted: false, ..Self::new(database) }
    }

    pub fn is_postgres(&self) -> bool {
        self.database.is_postgres()
    }

    pub fn sql(&self) -> Sql {
        Sql::new(self.is_postgres())
    }

    /// Reads the rows one by one, so that `read` can stop a result that grows too large.
    pub async fn rows<T: Send>(
        &self,
        sql: &Sql,
        mut read: impl FnMut(&Row) -> Result<T> + Send,
    ) -> Result<Vec<T>> {
        let mut rows = Ok(Vec::new());
        let mut sink = |row| {
            match (read(&row), &mut rows) {
                (Ok(value), Ok(values)) => values.push(value),
                (Err(error), _) => rows = Err(error),
                (Ok(_), Err(_)) => {}
            }
            rows.is_ok()
        };
        self.run(Command::Sql(sql), &mut sink).await?;
        rows
    }

    pub async fn first<T: super::Cell + Send>(&self, sql: &Sql) -> Result<Option<T>> {
        Ok(self.rows(sql, |row| row.get(0)).await?.into_iter().next())
    }

    /// Returns the number of rows changed.
    pub async fn change(&self, sql: &Sql) -> Result<u64> {
        let result = self.run(Command::Sql(sql), &mut |_| true).await?;
        Ok(result.map_or(0, |result| result.rows_affected()))
    }

    pub async fn script(&self, sql: &str) -> Result<()> {
        self.run(Command::Script(sql), &mut |_| true).await?;
        Ok(())
    }

    /// Runs `work` in a transaction, which is committed only if it succeeds.
    pub async fn transaction<T>(
        &self,
        lock: Lock,
        work: impl Future<Output = Result<T>>,
    ) -> Result<T> {
        self.begin(lock).await?;
        let outcome = work.await;
        self.end(outcome.is_ok()).await?;
        outcome
    }

    pub async fn begin(&self, lock: Lock) -> Result<()> {
        let row = |table: &str, id: Uuid| {
            format!(
                "BEGIN ISOLATION LEVEL READ COMMITTED; \
                 SELECT pg_advisory_xact_lock_shared({PLATFORM_LOCK}); \
                 SELECT FROM {table} WHERE id = '{id}' FOR NO KEY UPDATE"
            )
        };
        let alone = |lock: i64| {
            format!("BEGIN ISOLATION LEVEL READ COMMITTED; SELECT pg_advisory_xact_lock({lock})")
        };
        let script = match (self.is_postgres(), lock) {
            (true, Lock::Company(id)) => row("companies", id),
            (true, Lock::User(id)) => row("users", id),
            (true, Lock::Platform) => alone(PLATFORM_LOCK),
            (true, Lock::Import) => alone(IMPORT_LOCK),
            (true, Lock::Snapshot) => "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY".to_owned(),
            (true, Lock::Nothing) | (false, Lock::Snapshot) => "BEGIN".to_owned(),
            // A statement's undo log stays where it was when the transaction began. In a file it
            // would cost a write for each page that a batch touches.
            (false, Lock::Import) => {
                "PRAGMA temp_store = MEMORY; BEGIN IMMEDIATE; PRAGMA temp_store = DEFAULT"
                    .to_owned()
            }
            (false, _) => "BEGIN IMMEDIATE".to_owned(),
        };
        let mut slot = self.lease.lock().await;
        let mut sqlite_writer = None;
        if !self.is_postgres() && lock != Lock::Snapshot {
            // Readers need the connection more than a writer in the queue does.
            *slot = None;
            sqlite_writer = Some(self.database.sqlite_writer.clone().lock_owned().await);
        }
        let begun = self.run_in(&mut slot, Command::Script(&script), &mut |_| true).await;
        if let Some(lease) = slot.as_mut() {
            lease.in_transaction = true;
            lease.sqlite_writer = sqlite_writer;
        }
        begun.map(drop).inspect_err(|_| *slot = None).map_err(Error::from)
    }

    /// Commits or rolls back. Only a failed commit is an error.
    pub async fn end(&self, commit: bool) -> Result<()> {
        let mut slot = self.lease.lock().await;
        let Some(lease) = slot.as_mut().filter(|lease| lease.in_transaction && !lease.in_doubt)
        else {
            *slot = None;
            return if commit {
                Err(Error::unavailable("the transaction was lost"))
            } else {
                Ok(())
            };
        };
        let script = if commit { "COMMIT" } else { "ROLLBACK" };
        let ended = self.run_on(lease, Command::Script(script), &mut |_| true).await;
        lease.in_transaction = false;
        lease.sqlite_writer = None;
        ended.map(drop).or_else(|error| if commit { Err(error.into()) } else { Ok(()) })
    }

    /// Waits for the connection now, where the next statement would.
    pub async fn connect(&self) -> Result<()> {
        let mut slot = self.lease.lock().await;
        if slot.is_none() {
            *slot = Some(self.lease().await?);
        }
        Ok(())
    }

    /// Gives the connection back before slow work that does not need it.
    pub async fn release(&self) {
        self.lease.lock().await.take_if(|lease| !lease.in_transaction);
    }

    pub(super) async fn run(
        &self,
        command: Command<'_>,
        sink: Sink<'_>,
    ) -> sqlx::Result<Option<ExecResult>> {
        self.run_in(&mut *self.lease.lock().await, command, sink).await
    }

    async fn run_in(
        &self,
        slot: &mut Option<Lease>,
        command: Command<'_>,
        sink: Sink<'_>,
    ) -> sqlx::Result<Option<ExecResult>> {
        slot.take_if(|lease| lease.in_doubt && !lease.in_transaction);
        let lease = match slot {
            Some(lease) if lease.untried => lease,
            Some(lease) => return self.run_on(lease, command, sink).await,
            None => slot.insert(self.lease().await?),
        };
        let mut got_rows = false;
        let mut watched_sink = |row| {
            got_rows = true;
            sink(row)
        };
        let outcome = self.run_on(lease, command, &mut watched_sink).await;
        let is_lost = |error: &sqlx::Error| match error {
            sqlx::Error::Database(cause) => {
                cause.code().is_some_and(|code| code.starts_with("57P"))
            }
            other => matches!(other, sqlx::Error::Io(_)),
        };
        if got_rows || !outcome.as_ref().is_err_and(is_lost) {
            return outcome;
        }
        // It died while idle. Writes begin with BEGIN, so a first statement is safe to send again.
        *slot = None;
        self.database.drop_idle_connections();
        self.run_on(slot.insert(self.lease().await?), command, sink).await
    }

    async fn lease(&self) -> sqlx::Result<Lease> {
        let connection = self.database.pool.get().await.map_err(|error| match error {
            PoolError::Backend(cause) => sqlx::Error::Io(std::io::Error::other(cause)),
            _ => sqlx::Error::PoolTimedOut,
        })?;
        let connection = Some(connection);
        Ok(Lease {
            connection,
            untried: true,
            in_doubt: false,
            in_transaction: false,
            sqlite_writer: None,
        })
    }

    async fn run_on(
        &self,
        lease: &mut Lease,
        command: Command<'_>,
        sink: Sink<'_>,
    ) -> sqlx::Result<Option<ExecResult>> {
        let connection = lease.connection.as_mut().filter(|_| !lease.in_doubt);
        let connection = connection.ok_or(sqlx::Error::PoolClosed)?;
        self.database.statements.fetch_add(self.counted.into(), Ordering::Relaxed);
        (lease.untried, lease.in_doubt) = (false, true);
        let pooler = self.database.behind_pooler;
        let mut result = None;
        if let Command::Script(script) = command {
            connection.script(script).await?;
        } else {
            // Parsing and running are two round trips, which a pooler must send to one session.
            let wrapped = pooler && !lease.in_transaction;
            if wrapped {
                connection.script("BEGIN").await?;
            }
            result = send(connection, command, !pooler, sink).await?;
            if result.is_none() {
                return Ok(None);
            }
            if wrapped {
                connection.script("COMMIT").await?;
            }
        }
        lease.in_doubt = false;
        Ok(result)
    }
}
