//! What a database must be for fieldgate to work on it: writable, and on SQLite served only once.

use std::fs::{File, TryLockError};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use super::connection::{Command, Flight};
use super::{Database, Link, Row, Sql, beside, private_file};
use crate::error::{Error, Result};

/// About what one write adds to SQLite's log.
const ROOM_FOR_A_WRITE: usize = 64 << 10;

impl Database {
    /// It writes no row, so it waits for no writer and needs no clean-up.
    pub async fn check_writable(&self, link: &Link) -> Result<()> {
        if let Some(file) = self.direct.sqlite_file() {
            link.script("SELECT count(*) FROM secrets").await?;
            link.release().await;
            let grown = tokio::task::spawn_blocking(move || try_growing(&file)).await;
            return grown.map_err(Error::internal)?.map_err(Error::unavailable);
        }
        let read_only = "SELECT current_setting('transaction_read_only') = 'on' \
                         FROM (SELECT count(*) FROM secrets) AS migrated";
        if link.first(&link.sql().text(read_only)).await? == Some(true) {
            // A session stays read-only, also when the address leads to a writable server again.
            link.release().await;
            self.drop_idle_connections();
            return Err(Error::unavailable("the database is read-only"));
        }
        Ok(())
    }

    /// SQLite's `-wal` file keeps old versions of pages, and with them what has been deleted.
    /// False if a reader or a writer is in the way.
    pub async fn empty_log(&self) -> bool {
        if self.is_postgres() {
            return true;
        }
        let Ok(mut connection) = self.direct.connect().await else { return false };
        // Writers wait while the log is emptied, so that does not wait long for readers.
        let ahead = [Sql::new(false).text("PRAGMA busy_timeout = 20")];
        let (empty, mut is_emptied) =
            (Sql::new(false).text("PRAGMA wal_checkpoint(TRUNCATE)"), false);
        let flight = Flight { ahead: &ahead, ..Flight::of(Command::Described(&empty)) };
        let mut note = |row: &Row| {
            is_emptied = row.get::<bool>(0).is_ok_and(|is_busy| !is_busy);
            true
        };
        let _ = connection.run(flight, &mut note).await;
        connection.close().await;
        is_emptied
    }

    /// Marks a SQLite file as served until this process ends. Returns whether it was already.
    pub fn mark_as_served(&self) -> io::Result<bool> {
        let Some(file) = self.direct.sqlite_file() else { return Ok(false) };
        let mark = private_file(&beside(&file.canonicalize()?, "-serve"))?;
        let was_served = match mark.try_lock() {
            Ok(()) => mark.unlock().map(|()| false)?,
            Err(TryLockError::WouldBlock) => true,
            Err(TryLockError::Error(error)) => return Err(error),
        };
        mark.lock_shared()?;
        self.served.get_or_init(|| mark);
        Ok(was_served)
    }
}

/// Whether a file as long as the log could grow, which a full disk, a quota or a limit forbids.
fn try_growing(database: &Path) -> io::Result<()> {
    let database = database.canonicalize()?;
    let log_length = beside(&database, "-wal").metadata().map_or(0, |log| log.len());
    let mut probe: File = tempfile::tempfile_in(database.parent().unwrap_or(&database))?;
    probe.seek(SeekFrom::Start(log_length))?;
    probe.write_all(&vec![1; ROOM_FOR_A_WRITE])
}
