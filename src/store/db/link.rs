//! One request's connection. It is taken when first needed, in its party's turn, and serves the
//! request's statements until it writes or gives way.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use tokio::sync::Mutex;

use super::connection::{Command, Sink, State};
use super::convoy::Convoy;
use super::lease::{Lease, Transaction};
use super::lock::{Beginning, Lock};
use super::{Database, Row, Sql};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::turns::Party;

/// How long a request keeps its connection before it looks whether another party wants it.
const SLICE: Duration = Duration::from_millis(2);
const MOST_STATEMENTS_AHEAD: usize = 16;

pub struct Link {
    database: Arc<Database>,
    party: Party,
    /// Of the request that it serves.
    budget: Option<Arc<Budget>>,
    /// Those who ride in a convoy have one between them.
    lease: Arc<Mutex<Option<Lease>>>,
    convoy: Option<Arc<Convoy>>,
}

impl Link {
    pub fn new(database: Arc<Database>, party: Party) -> Self {
        Self { database, party, budget: None, lease: Arc::default(), convoy: None }
    }

    /// For reads that many of this party make at the same moment, each as another user.
    pub fn join_convoy(&mut self) {
        // SQLite has no round trip to save.
        if self.is_postgres() {
            let convoy = Convoy::of(&self.database, self.party);
            (self.lease, self.convoy) = (convoy.link.lease.clone(), Some(convoy));
        }
    }

    pub fn within(self, budget: &Arc<Budget>) -> Self {
        Self { budget: Some(budget.clone()), ..self }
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
        let mut sink = |row: &Row| {
            match (read(row), &mut rows) {
                (Ok(value), Ok(values)) => values.push(value),
                (Err(error), _) => rows = Err(error),
                (Ok(_), Err(_)) => {}
            }
            rows.is_ok()
        };
        if let Some(convoy) = &self.convoy
            && let Some(batch) = convoy.ride(sql).await?
        {
            batch.rows().all(|row| sink(&row));
        } else {
            self.run(Command::Sql(sql), &mut sink).await?;
        }
        rows
    }

    pub async fn first<T: super::Cell + Send>(&self, sql: &Sql) -> Result<Option<T>> {
        Ok(self.rows(sql, |row| row.get(0)).await?.into_iter().next())
    }

    /// Returns the number of rows changed.
    pub async fn change(&self, sql: &Sql) -> Result<u64> {
        self.run(Command::Sql(sql), &mut |_| true).await
    }

    /// For a change that needs no answer. In a transaction it goes with the next statement or the
    /// commit, which then has its error.
    pub async fn change_soon(&self, sql: Sql) -> Result<()> {
        if let Some(lease) = self.lease.lock().await.as_mut()
            && lease.transaction.is_some()
            && lease.ahead.len() < MOST_STATEMENTS_AHEAD
        {
            self.count_statement();
            lease.ahead.push(sql);
            return Ok(());
        }
        self.change(&sql).await.map(drop)
    }

    pub async fn script(&self, sql: &str) -> Result<()> {
        self.run(Command::Script(sql), &mut |_| true).await?;
        Ok(())
    }

    /// Runs `work` in a transaction, which is committed only if it succeeds. The end of the request's
    /// time cannot part the commit from what follows it without a wait, such as its events.
    pub async fn transaction<T>(
        &self,
        lock: Lock,
        work: impl Future<Output = Result<T>>,
    ) -> Result<T> {
        self.begin(lock).await?;
        let outcome = work.await;
        let end = self.end(outcome.is_ok());
        match self.budget.as_ref().filter(|_| outcome.is_ok()) {
            Some(budget) => budget.committing(end).await?,
            None => end.await?,
        }
        outcome
    }

    /// A company's or a user's lock is held once the first statement has answered.
    pub async fn begin(&self, lock: Lock) -> Result<()> {
        let mut slot = self.lease.lock().await;
        // Others need the connection more than a writer in the queue does.
        *slot = None;
        let turn_to_write = match lock {
            Lock::Snapshot => None,
            _ => Some(self.database.writers.take(self.party).await),
        };
        let spends_connection = lock == Lock::Model;
        let transaction =
            Transaction { turn_to_write, spends_connection, has_begun: false, is_spoiled: false };
        let turn = self.database.connections.take(self.party).await;
        let mut lease = Lease::new(&self.database, turn, Some(transaction)).await?;
        self.count_statement();
        match lock.beginning(self.is_postgres()) {
            Beginning::Ahead(statements) => lease.ahead = statements,
            Beginning::Script(script) => {
                lease.run(&self.database, Command::Script(&script), &mut |_| true).await?;
            }
        }
        *slot = Some(lease);
        Ok(())
    }

    /// Commits or rolls back. Only a failed commit is an error.
    pub async fn end(&self, commit: bool) -> Result<()> {
        let mut slot = self.lease.lock().await;
        let Some(mut lease) = slot.take_if(|lease| lease.transaction.is_some()) else {
            return if commit {
                Err(Error::unavailable("the transaction was lost"))
            } else {
                Ok(())
            };
        };
        self.count_statement();
        let (sql, wrote) = (self.sql().text("COMMIT"), commit && lease.writes());
        let ended = match commit {
            true => lease.run(&self.database, Command::Sql(&sql), &mut |_| true).await.map(drop),
            false => Ok(()),
        };
        // Also after a commit that was refused.
        lease.roll_back().await;
        if lease.is_spent() {
            lease.close().await;
        } else if self.is_postgres() {
            lease.transaction = None;
            *slot = Some(lease);
        } else {
            // The next writer needs this very connection.
            drop(lease);
        }
        ended?;
        if wrote { self.synced().await } else { Ok(()) }
    }

    /// On SQLite, others can read a write a moment before it is on the disk. This waits for that.
    pub async fn synced(&self) -> Result<()> {
        match &self.database.sqlite_writer {
            Some((_, log)) => log.synced().await,
            None => Ok(()),
        }
    }

    /// Has a connection in hand, after letting other parties go first if it has had one for long.
    /// Returns whether it had to wait.
    pub async fn take_turn(&self) -> Result<bool> {
        let mut slot = self.lease.lock().await;
        // Another rider may have done the waiting.
        let is_rider = self.convoy.is_some();
        let turn = match slot.as_mut() {
            None => self.database.connections.take(self.party).await,
            Some(lease) if lease.since.elapsed() < SLICE || lease.transaction.is_some() => {
                return Ok(is_rider);
            }
            Some(lease) if !lease.turn.is_wanted() => {
                lease.since = Instant::now();
                return Ok(is_rider);
            }
            Some(_) => {
                // In line first, so that the turn cannot go to later work of the same party.
                let resuming = self.database.connections.resume(self.party);
                *slot = None;
                resuming.await
            }
        };
        Ok(slot.insert(Lease::new(&self.database, turn, None).await?).turn.waited || is_rider)
    }

    pub async fn is_connected(&self) -> bool {
        self.lease.lock().await.is_some()
    }

    /// Gives the connection back before slow work that does not need it.
    pub async fn release(&self) {
        self.lease.lock().await.take_if(|lease| lease.transaction.is_none());
    }

    pub(super) async fn run(&self, command: Command<'_>, sink: Sink<'_>) -> Result<u64> {
        let mut slot = self.lease.lock().await;
        slot.take_if(|lease| lease.transaction.is_none() && lease.state() != State::Idle);
        let lease = match &mut *slot {
            Some(lease) => lease,
            None => {
                let turn = self.database.connections.take(self.party).await;
                slot.insert(Lease::new(&self.database, turn, None).await?)
            }
        };
        self.count_statement();
        lease.run(&self.database, command, sink).await
    }

    fn count_statement(&self) {
        self.database.statements.fetch_add((self.party != Party::Server).into(), Ordering::Relaxed);
    }
}
