//! A connection to SQLite. A read starts on the request's own thread, since most take less time than
//! handing them over would. One that turns out long starts again on another thread, as all else does.

mod log;
mod options;
pub mod values;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rusqlite::fallible_iterator::FallibleIterator;
use rusqlite::{CachedStatement, Connection, ErrorCode, InterruptHandle, ffi};
use tokio::sync::mpsc;
use tokio::task::spawn_blocking;

use super::Sql;
use super::connection::{Command, Flight, Sink, State};
use super::row::{Batch, Column};
use crate::error::{Error, Result};
use crate::turns;
pub use log::Log;
pub use options::Options;

/// It takes the lock for writing, and can be tried again like a read.
pub const BEGIN_TO_WRITE: &str = "BEGIN IMMEDIATE";
/// How long reads may keep a thread that other requests need.
const BRIEF: Duration = Duration::from_millis(2);
const STEPS_BETWEEN_LOOKS: i32 = 2000;
/// Only to prepare a longer text could take too long.
const BRIEF_TEXT_BYTES: usize = 16 << 10;
const BATCH_BYTES: usize = 128 << 10;
/// For another process that writes.
const PATIENCE: Duration = Duration::from_secs(30);

pub struct Sqlite {
    /// `None` while another thread has it, and for good if that was given up.
    connection: Option<Connection>,
    batch: Batch,
    /// Since it last gave way.
    worked: Duration,
}

impl Sqlite {
    pub async fn open(options: Arc<Options>) -> Result<Self> {
        let connection =
            spawn_blocking(move || options.open()).await.map_err(Error::internal)??;
        Ok(Self { connection: Some(connection), batch: Batch::default(), worked: Duration::ZERO })
    }

    pub fn state(&self) -> State {
        match &self.connection {
            None => State::InDoubt,
            Some(connection) if connection.is_autocommit() => State::Idle,
            Some(_) => State::InTransaction,
        }
    }

    pub async fn run(&mut self, mut flight: Flight<'_>, sink: Sink<'_>) -> Result<u64> {
        if self.worked > BRIEF {
            self.worked = Duration::ZERO;
            turns::give_way().await;
        }
        while let [first, rest @ ..] = flight.ahead
            && self.briefly(first)?
        {
            flight.ahead = rest;
        }
        if let ([], Command::Sql(sql)) = (flight.ahead, flight.last)
            && self.briefly(sql)?
        {
            self.batch.rows().all(|row| sink(&row));
            return Ok(0);
        }
        Box::pin(self.aside(flight, sink)).await
    }

    /// Reads all its rows into `batch`. False if it has to run aside, and then it has done nothing.
    fn briefly(&mut self, sql: &Sql) -> Result<bool> {
        let connection = self.connection.as_mut().ok_or_else(given_up)?;
        if sql.text.len() > BRIEF_TEXT_BYTES {
            return Ok(false);
        }
        let began = Instant::now();
        connection.progress_handler(STEPS_BETWEEN_LOOKS, Some(move || began.elapsed() > BRIEF))?;
        let outcome = connection.prepare_cached(&sql.text).and_then(|statement| {
            let is_read = statement.readonly() && statement.column_count() > 0;
            if !is_read && sql.text != BEGIN_TO_WRITE {
                return Ok(ControlFlow::Break(()));
            }
            step(statement, sql, &mut self.batch, |_| ControlFlow::Break(()))
        });
        connection.progress_handler(0, None::<fn() -> bool>)?;
        self.worked += began.elapsed();
        let code = outcome.as_ref().err().and_then(rusqlite::Error::sqlite_error_code);
        if matches!(code, Some(ErrorCode::OperationInterrupted | ErrorCode::DatabaseBusy))
            || outcome?.is_break()
        {
            self.batch = Batch::default();
            return Ok(false);
        }
        Ok(true)
    }

    async fn aside(&mut self, flight: Flight<'_>, sink: Sink<'_>) -> Result<u64> {
        let connection = self.connection.take().ok_or_else(given_up)?;
        let mut interrupt = Interrupt(Some(connection.get_interrupt_handle()));
        let (ahead, (sender, mut batches)) = (flight.ahead.to_vec(), mpsc::channel(1));
        let (last, is_script) = match flight.last {
            Command::Sql(sql) | Command::Described(sql) => (sql.clone(), false),
            Command::Script(script) => (Sql::new(false).text(script), true),
        };
        let is_described = matches!(flight.last, Command::Described(_));
        let task = spawn_blocking(move || {
            let mut batch = Batch::default();
            let outcome = patiently(&connection, || {
                for sql in &ahead {
                    let statement = connection.prepare_cached(&sql.text)?;
                    let _ = step(statement, sql, &mut batch, |_| ControlFlow::Continue(()))?;
                }
                if is_script {
                    return script(&connection, &last.text).map(|()| 0);
                }
                let statement = connection.prepare_cached(&last.text)?;
                let column = |name: &str| Column { name: name.to_owned(), postgres_type: 0 };
                if is_described {
                    batch.columns = statement.column_names().map(column).collect();
                }
                let _ = step(statement, &last, &mut batch, |full| {
                    let mut next = Batch::default();
                    next.columns.clone_from(&full.columns);
                    let sent = sender.blocking_send(std::mem::replace(full, next));
                    if sent.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
                })?;
                Ok(connection.changes())
            });
            (connection, batch, outcome)
        });
        while let Some(batch) = batches.recv().await {
            if !batch.rows().all(|row| sink(&row)) {
                return Ok(0);
            }
            turns::give_way().await;
        }
        let (connection, rest, outcome) = task.await.map_err(Error::internal)?;
        (self.connection, interrupt.0) = (Some(connection), None);
        let changed = outcome?;
        rest.rows().all(|row| sink(&row));
        Ok(changed)
    }

    /// The last connection to close folds the log into the main file.
    pub async fn close(self) {
        let _ = spawn_blocking(move || drop(self)).await;
    }
}

/// Stops a statement whose request has been given up.
struct Interrupt(Option<InterruptHandle>);

impl Drop for Interrupt {
    fn drop(&mut self) {
        self.0.iter().for_each(InterruptHandle::interrupt);
    }
}

/// Runs a statement to its end, and leaves its last rows in `batch`.
fn step(
    mut statement: CachedStatement,
    sql: &Sql,
    batch: &mut Batch,
    mut when_full: impl FnMut(&mut Batch) -> ControlFlow<()>,
) -> rusqlite::Result<ControlFlow<()>> {
    batch.clear();
    values::bind(&mut statement, &sql.params)?;
    let width = statement.column_count();
    let mut rows = statement.raw_query();
    while let Some(row) = rows.next()? {
        for index in 0..width {
            batch.push(values::raw(row.get_ref(index)?));
        }
        batch.end_row();
        if batch.weight() > BATCH_BYTES && when_full(batch).is_break() {
            return Ok(ControlFlow::Break(()));
        }
    }
    Ok(ControlFlow::Continue(()))
}

fn script(connection: &Connection, text: &str) -> rusqlite::Result<()> {
    let mut statements = rusqlite::Batch::new(connection, text);
    while let Some(mut statement) = statements.next()? {
        let mut rows = statement.raw_query();
        while rows.next()?.is_some() {}
    }
    Ok(())
}

/// Only a thread that nobody else needs may wait for a lock.
fn patiently<T>(
    connection: &Connection,
    work: impl FnOnce() -> rusqlite::Result<T>,
) -> rusqlite::Result<T> {
    connection.busy_timeout(PATIENCE)?;
    let outcome = work();
    connection.busy_timeout(Duration::ZERO).and(outcome)
}

fn given_up() -> Error {
    Error::unavailable("the connection was given up")
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        use ErrorCode::{CannotOpen, DatabaseBusy, DiskFull, ReadOnly, SystemIoFailure};
        let (cause, message) = match error {
            rusqlite::Error::SqliteFailure(cause, message) => (cause, message),
            rusqlite::Error::SqlInputError { error, msg, .. } => (error, Some(msg)),
            other => return Self::internal(other),
        };
        let message = message.unwrap_or_else(|| cause.to_string());
        match (cause.code, cause.extended_code) {
            (_, ffi::SQLITE_CONSTRAINT_UNIQUE | ffi::SQLITE_CONSTRAINT_PRIMARYKEY)
            | (_, ffi::SQLITE_CONSTRAINT_FOREIGNKEY) => Self::Conflict,
            (DatabaseBusy | ReadOnly | SystemIoFailure | DiskFull | CannotOpen, _) => {
                Self::unavailable(message)
            }
            _ => Self::internal(message),
        }
    }
}
