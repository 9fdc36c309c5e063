//! Syncs SQLite's log once for all the writers who wait for that. The next writer can begin meanwhile.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use tokio::sync::oneshot;

use crate::error::{Error, Result};
use crate::store::db::beside;

type Waiting = oneshot::Sender<Result<()>>;

pub struct Log(mpsc::Sender<Waiting>);

impl Log {
    /// For a connection whose commits leave the sync to this. SQLite still syncs around a checkpoint.
    pub const SET_UP: &str = "PRAGMA synchronous = NORMAL";

    pub fn of(database: &Path) -> io::Result<Self> {
        let (log, (sender, waiting)) = (beside(&database.canonicalize()?, "-wal"), mpsc::channel());
        std::thread::Builder::new().name("sync".to_owned()).spawn(|| keep_syncing(log, waiting))?;
        Ok(Self(sender))
    }

    /// Returns once all that was committed before this call is on the disk.
    pub async fn synced(&self) -> Result<()> {
        let (answer, answered) = oneshot::channel();
        self.0.send(answer).map_err(Error::internal)?;
        answered.await.map_err(Error::internal)?
    }
}

fn keep_syncing(log: PathBuf, waiting: mpsc::Receiver<Waiting>) {
    while let Ok(first) = waiting.recv() {
        let group = Vec::from_iter([first].into_iter().chain(waiting.try_iter()));
        // SQLite holds no lock on this file, so closing it drops none.
        let outcome = match File::options().write(true).open(&log) {
            // The last connection has folded it into the main file, and synced that.
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            file => file.and_then(|file| file.sync_data()).map_err(Error::unavailable),
        };
        for writer in group {
            // Whoever asked may be gone.
            let _ = writer.send(outcome.clone());
        }
    }
}
