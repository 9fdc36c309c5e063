//! A connection in one party's hands, with the statements that wait for its next round trip.

use std::time::Instant;

use super::connection::{Command, Flight, Sink, State};
use super::pool::Pooled;
use super::{Database, Row, Sql};
use crate::error::{Error, Result};
use crate::turns::Turn;

pub struct Lease {
    connection: Option<Pooled>,
    /// Until it has run something, nothing shows that the connection is still alive.
    is_tried: bool,
    pub ahead: Vec<Sql>,
    pub transaction: Option<Transaction>,
    pub since: Instant,
    pub turn: Turn,
}

pub struct Transaction {
    /// `None` if it only reads.
    pub turn_to_write: Option<Turn>,
    /// Its foreign keys may be off, so the connection must serve nobody else.
    pub spends_connection: bool,
    /// Whether its first round trip has been made.
    pub has_begun: bool,
    /// A statement has failed or was given up, so it can only be rolled back.
    pub is_spoiled: bool,
}

impl Drop for Lease {
    /// A connection with unfinished business is closed, which rolls back and frees its locks.
    fn drop(&mut self) {
        if self.state() != State::Idle || self.is_spent() {
            drop(self.connection.take().map(Pooled::take));
        }
    }
}

impl Lease {
    pub async fn new(
        database: &Database,
        turn: Turn,
        transaction: Option<Transaction>,
    ) -> Result<Self> {
        let (since, ahead) = (Instant::now(), Vec::new());
        let mut lease = Self { connection: None, is_tried: false, ahead, transaction, since, turn };
        lease.connect(database).await.map(|()| lease)
    }

    async fn connect(&mut self, database: &Database) -> Result<()> {
        drop(self.connection.take().map(Pooled::take));
        self.connection = Some(database.pool_for(self.writes()).get().await?);
        self.since = Instant::now();
        Ok(())
    }

    pub fn state(&self) -> State {
        self.connection.as_ref().map_or(State::Lost, |connection| connection.state())
    }

    pub fn writes(&self) -> bool {
        self.transaction.as_ref().is_some_and(|it| it.turn_to_write.is_some())
    }

    pub fn is_spent(&self) -> bool {
        self.transaction.as_ref().is_some_and(|it| it.spends_connection)
    }

    pub async fn run(
        &mut self,
        database: &Database,
        last: Command<'_>,
        sink: Sink<'_>,
    ) -> Result<u64> {
        if let Command::Script(_) = last
            && let Some(waiting) = self.ahead.pop()
        {
            self.fly(database, Command::Sql(&waiting), &mut |_| true).await?;
        }
        self.fly(database, last, sink).await
    }

    async fn fly(&mut self, database: &Database, last: Command<'_>, sink: Sink<'_>) -> Result<u64> {
        let (mut ahead, mut begins) = (std::mem::take(&mut self.ahead), false);
        if let Some(transaction) = &mut self.transaction {
            if std::mem::replace(&mut transaction.is_spoiled, true) {
                return Err(Error::unavailable("the transaction was lost"));
            }
            begins = !std::mem::replace(&mut transaction.has_begun, true);
        }
        if (begins || self.transaction.is_none()) && !matches!(last, Command::Script(_)) {
            ahead.extend(database.each_transaction.clone());
        }
        let (flight, mut got_rows) = (Flight { ahead: &ahead, last }, false);
        let mut watched_sink = |row: &Row| {
            got_rows = true;
            sink(row)
        };
        let was_tried = std::mem::replace(&mut self.is_tried, true);
        let mut outcome = self.send(flight, &mut watched_sink).await;
        if !was_tried && !got_rows && self.state() == State::Lost {
            // It died while idle. Writes begin with BEGIN, so a first trip is safe to make again.
            database.drop_idle_connections();
            self.connect(database).await?;
            outcome = self.send(flight, sink).await;
        }
        let is_whole = outcome.is_ok() && self.state() != State::InDoubt;
        self.transaction.iter_mut().for_each(|it| it.is_spoiled = !is_whole);
        outcome
    }

    async fn send(&mut self, flight: Flight<'_>, sink: Sink<'_>) -> Result<u64> {
        let lost = || Error::unavailable("the connection was lost");
        self.connection.as_mut().ok_or_else(lost)?.run(flight, sink).await
    }

    /// If that fails, the connection is closed when the lease ends, which does the same.
    pub async fn roll_back(&mut self) {
        self.ahead.clear();
        if self.state() == State::InTransaction {
            let _ = self.send(Flight::of(Command::Script("ROLLBACK")), &mut |_| true).await;
        }
    }

    pub async fn close(mut self) {
        if let Some(connection) = self.connection.take() {
            Pooled::take(connection).close().await;
        }
    }
}
