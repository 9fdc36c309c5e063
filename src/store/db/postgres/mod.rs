//! A connection to PostgreSQL. It has no task of its own, and sends several statements in one
//! round trip. The messages themselves are postgres-protocol's.

mod options;
mod password_file;
mod prepared;
mod tls;
pub mod values;
mod wire;

use std::collections::VecDeque;
use std::io;
use std::time::Duration;

use fallible_iterator::FallibleIterator;
use postgres_protocol::message::backend::Message;
use postgres_protocol::message::frontend;

use super::Sql;
use super::connection::{Command, Flight, Sink, State};
use super::row::{Column, Row, Slot};
use crate::error::{Error, Result};
use crate::turns;
pub use options::Options;
use prepared::{Prepared, Session};
use wire::{Refusal, Wire};

pub const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
/// Rows that have arrived never make a task wait, and its thread may be the one that polls every socket.
const ROWS_AT_A_STRETCH: usize = 128;
/// A prepared statement is not there, or its tables have changed too much.
const STALE_STATEMENT: [&str; 2] = ["26000", "0A000"];
/// Past 64 in one transaction, every other session of the database slows down.
const MOST_SAVEPOINTS: usize = 16;
/// A lost connection or any error of PgBouncer's, read-only, exhausted resources, a shutdown or a
/// time limit, failed I/O.
const OUTAGES: [&str; 5] = ["08", "25006", "53", "57", "58030"];

pub struct Postgres {
    wire: Wire,
    prepared: Prepared,
    pub state: State,
    pub is_pooled: bool,
    /// In this transaction.
    savepoints: usize,
    notifications: VecDeque<String>,
}

/// How a flight is undone, so that it can be sent again when a prepared statement was stale.
#[derive(Clone, Copy, PartialEq)]
enum WayBack {
    ToStart,
    ToSavepoint,
}

enum Outcome {
    Changed(u64),
    Stopped,
    Refused(Refusal),
}

impl Postgres {
    pub async fn connect(options: &Options) -> Result<Self> {
        let wire = tokio::time::timeout(CONNECT_TIMEOUT, Wire::open(options)).await;
        Ok(Self {
            wire: wire
                .map_err(Error::unavailable)?
                .map_err(|it| Error::unavailable(format!("{it:#}")))?,
            prepared: Prepared::default(),
            state: State::Idle,
            is_pooled: false,
            savepoints: 0,
            notifications: VecDeque::new(),
        })
    }

    pub async fn run(&mut self, flight: Flight<'_>, sink: Sink<'_>) -> Result<u64> {
        let way_back = self.way_back(flight);
        let session = match (self.is_pooled, way_back) {
            (false, _) => Session::Own,
            (true, Some(_)) => Session::Pooled,
            (true, None) => Session::PooledWithNoWayBack,
        };
        let mut outcome = self.attempt(flight, session, way_back, sink).await?;
        if let (Outcome::Refused(refusal), Some(way_back)) = (&outcome, way_back)
            && STALE_STATEMENT.contains(&&*refusal.code)
            && self.go_back(way_back).await?
        {
            outcome = self.attempt(flight, session, None, sink).await?;
        }
        match outcome {
            Outcome::Changed(rows) => Ok(rows),
            Outcome::Stopped => Ok(0),
            Outcome::Refused(refusal) => Err(refusal.into()),
        }
    }

    fn way_back(&mut self, flight: Flight) -> Option<WayBack> {
        if self.state == State::Idle {
            self.savepoints = 0;
        }
        match (flight.last, self.state) {
            (Command::Script(_), _) => None,
            (_, State::Idle) => Some(WayBack::ToStart),
            _ if self.is_pooled && self.savepoints < MOST_SAVEPOINTS => {
                self.savepoints += 1;
                Some(WayBack::ToSavepoint)
            }
            _ => None,
        }
    }

    /// Whether the flight that failed has left no trace.
    async fn go_back(&mut self, way: WayBack) -> Result<bool> {
        let undo = match (way, self.state) {
            (WayBack::ToStart, State::Idle) => return Ok(true),
            (WayBack::ToStart, State::InTransaction) => "ROLLBACK",
            (WayBack::ToSavepoint, State::InTransaction) => "ROLLBACK TO flight",
            _ => return Ok(false),
        };
        let undo = Flight::of(Command::Script(undo));
        let outcome = self.attempt(undo, Session::Own, None, &mut |_| true).await?;
        Ok(matches!(outcome, Outcome::Changed(_)))
    }

    async fn attempt(
        &mut self,
        flight: Flight<'_>,
        session: Session,
        way_back: Option<WayBack>,
        sink: Sink<'_>,
    ) -> Result<Outcome> {
        self.state = State::InDoubt;
        let sets_savepoint = way_back == Some(WayBack::ToSavepoint);
        self.write(flight, session, sets_savepoint).map_err(Error::internal)?;
        let outcome = self.exchange(flight.ahead.len() + usize::from(sets_savepoint), sink).await;
        match outcome {
            Ok(Outcome::Refused(_)) => flight.statements().for_each(|sql| self.prepared.doubt(sql)),
            Err(_) => self.state = State::Lost,
            Ok(_) => {}
        }
        outcome.map_err(Error::unavailable)
    }

    fn write(&mut self, flight: Flight, session: Session, sets_savepoint: bool) -> io::Result<()> {
        let out = &mut self.wire.outgoing;
        if let Command::Script(script) = flight.last {
            return frontend::query(script, out);
        }
        if sets_savepoint {
            let savepoint = Sql::new(true).text("SAVEPOINT flight");
            self.prepared.bind(&savepoint, Session::PooledWithNoWayBack, out)?;
            frontend::execute("", 0, out)?;
        }
        for sql in flight.statements() {
            self.prepared.bind(sql, session, out)?;
            if matches!(flight.last, Command::Described(_)) {
                frontend::describe(b'P', "", out)?;
            }
            frontend::execute("", 0, out)?;
        }
        frontend::sync(out);
        Ok(())
    }

    /// The rows of the first `ahead` statements go nowhere.
    async fn exchange(&mut self, mut ahead: usize, sink: Sink<'_>) -> io::Result<Outcome> {
        self.wire.flush().await?;
        let (mut slots, mut columns) = (Vec::new(), Vec::new());
        let (mut outcome, mut rows) = (Outcome::Changed(0), 0_usize);
        loop {
            let message = match (self.wire.receive().await, outcome) {
                // The server has said why it hangs up.
                (Err(_), refused @ Outcome::Refused(_)) => {
                    self.state = State::Lost;
                    return Ok(refused);
                }
                (message, so_far) => {
                    outcome = so_far;
                    message?
                }
            };
            match message {
                Message::DataRow(row) if ahead == 0 => {
                    slots.clear();
                    let mut ranges = row.ranges();
                    while let Some(range) = ranges.next()? {
                        slots.push(range.map_or(Slot::Null, Slot::Binary));
                    }
                    if !sink(&Row { bytes: row.buffer(), slots: &slots, columns: &columns }) {
                        return Ok(Outcome::Stopped);
                    }
                    rows += 1;
                    if rows.is_multiple_of(ROWS_AT_A_STRETCH) {
                        turns::give_way().await;
                    }
                }
                Message::RowDescription(description) => {
                    let described = description.fields().map(|it| {
                        Ok(Column { name: it.name().to_owned(), postgres_type: it.type_oid() })
                    });
                    columns = described.collect()?;
                }
                Message::CommandComplete(done) => {
                    ahead = ahead.saturating_sub(1);
                    let count = done.tag()?.rsplit(' ').next().and_then(|it| it.parse().ok());
                    outcome = Outcome::Changed(count.unwrap_or(0));
                }
                Message::ErrorResponse(error) => outcome = Outcome::Refused(error.into()),
                Message::NotificationResponse(it) => {
                    self.notifications.push_back(it.message()?.to_owned())
                }
                Message::ReadyForQuery(ready) => {
                    self.state =
                        if ready.status() == b'I' { State::Idle } else { State::InTransaction };
                    return Ok(outcome);
                }
                _ => {}
            }
        }
    }

    /// As the greeting gave it. A pooler makes one up.
    pub fn announced_process(&self) -> Option<i32> {
        self.wire.process
    }

    /// The next text on a channel that it listens to. Giving it up loses nothing.
    pub async fn notification(&mut self) -> Result<String> {
        if let Some(text) = self.notifications.pop_front() {
            return Ok(text);
        }
        loop {
            match self.wire.receive().await.map_err(Error::unavailable)? {
                Message::NotificationResponse(it) => {
                    return Ok(it.message().map_err(Error::unavailable)?.to_owned());
                }
                Message::ErrorResponse(error) => return Err(Refusal::from(error).into()),
                _ => {}
            }
        }
    }

    pub async fn close(mut self) {
        frontend::terminate(&mut self.wire.outgoing);
        // All that was acknowledged is committed, so a failure loses nothing.
        let _ = self.wire.flush().await;
    }
}

impl From<Refusal> for Error {
    fn from(Refusal { code, message }: Refusal) -> Self {
        match &*code {
            // A foreign key, or a unique one.
            "23503" | "23505" => Self::Conflict,
            _ if OUTAGES.iter().any(|it| code.starts_with(it)) => Self::unavailable(message),
            _ => Self::internal(message),
        }
    }
}
