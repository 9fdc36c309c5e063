//! Where a database is, and one connection to either kind.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, bail};

use super::postgres::{self, Postgres};
use super::sqlite::{self, Sqlite};
use super::{Cell, Row, Sql};
use crate::error::Result;

#[derive(Clone)]
pub enum Target {
    Postgres(Arc<postgres::Options>),
    Sqlite(Arc<sqlite::Options>),
}

pub enum Connection {
    Postgres(Postgres),
    Sqlite(Sqlite),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    Idle,
    InTransaction,
    /// A statement was begun and has not been seen to end.
    InDoubt,
    Lost,
}

#[derive(Clone, Copy)]
pub enum Command<'a> {
    Sql(&'a Sql),
    /// Its rows know their columns.
    Described(&'a Sql),
    /// Statements that have no parameters, and whose rows go nowhere. None is sent ahead of it.
    Script(&'a str),
}

/// What goes to the database in one trip. It stops at the first error.
#[derive(Clone, Copy)]
pub struct Flight<'a> {
    /// Nobody reads their answers.
    pub ahead: &'a [Sql],
    pub last: Command<'a>,
}

/// Takes each row as it arrives, and says whether to go on.
pub type Sink<'a> = &'a mut (dyn FnMut(&Row) -> bool + Send);

impl<'a> Flight<'a> {
    pub fn of(last: Command<'a>) -> Self {
        Self { ahead: &[], last }
    }

    pub fn statements(self) -> impl Iterator<Item = &'a Sql> {
        self.ahead.iter().chain(match self.last {
            Command::Sql(sql) | Command::Described(sql) => Some(sql),
            Command::Script(_) => None,
        })
    }
}

impl Target {
    pub fn parse(url: &str, create: bool) -> anyhow::Result<Self> {
        Ok(match url.split_once(':') {
            Some(("postgres" | "postgresql", _)) => {
                let options = postgres::Options::parse(url);
                Self::Postgres(options.context("the database URL is malformed")?.into())
            }
            Some(("sqlite", rest)) => Self::Sqlite(sqlite::Options::parse(rest, create)?.into()),
            _ => bail!("a database URL starts with sqlite:// or postgres://"),
        })
    }

    pub fn is_postgres(&self) -> bool {
        matches!(self, Self::Postgres(_))
    }

    pub fn sqlite_file(&self) -> Option<PathBuf> {
        match self {
            Self::Postgres(_) => None,
            Self::Sqlite(options) => Some(options.file.clone()),
        }
    }

    pub async fn connect(&self) -> Result<Connection> {
        match self {
            Self::Postgres(options) => Postgres::connect(options).await.map(Connection::Postgres),
            Self::Sqlite(options) => Sqlite::open(options.clone()).await.map(Connection::Sqlite),
        }
    }
}

/// Never with the password.
impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Postgres(it) => {
                let name = it.database.as_deref().unwrap_or_default();
                write!(f, "postgres://{}:{}/{name}", it.host, it.port)
            }
            Self::Sqlite(it) => write!(f, "sqlite://{}", it.file.display()),
        }
    }
}

impl Connection {
    /// Returns the number of rows that the last statement changed.
    pub async fn run(&mut self, flight: Flight<'_>, sink: Sink<'_>) -> Result<u64> {
        match self {
            Self::Postgres(connection) => connection.run(flight, sink).await,
            Self::Sqlite(connection) => connection.run(flight, sink).await,
        }
    }

    pub async fn script(&mut self, sql: &str) -> Result<()> {
        self.run(Flight::of(Command::Script(sql)), &mut |_| true).await.map(drop)
    }

    /// The first cell of a statement that has no parameters.
    pub async fn first<T: Cell + Send>(&mut self, sql: &str) -> Result<Option<T>> {
        let (sql, mut first) = (Sql::new(matches!(self, Self::Postgres(_))).text(sql), None);
        let mut keep = |row: &Row| {
            first.get_or_insert_with(|| row.get(0));
            true
        };
        self.run(Flight::of(Command::Sql(&sql)), &mut keep).await?;
        first.transpose()
    }

    /// The next text on a channel that it listens to. Giving it up loses nothing.
    pub async fn notification(&mut self) -> Result<String> {
        match self {
            Self::Postgres(connection) => connection.notification().await,
            Self::Sqlite(_) => std::future::pending().await,
        }
    }

    pub fn state(&self) -> State {
        match self {
            Self::Postgres(connection) => connection.state,
            Self::Sqlite(connection) => connection.state(),
        }
    }

    pub async fn seems_pooled(&mut self) -> Result<bool> {
        let Self::Postgres(connection) = self else { return Ok(false) };
        let announced = connection.announced_process();
        let process = self.first::<i64>("SELECT pg_backend_pid()::bigint").await?;
        Ok(process != announced.map(i64::from))
    }

    pub fn behind_pooler(mut self) -> Self {
        if let Self::Postgres(connection) = &mut self {
            connection.is_pooled = true;
        }
        self
    }

    pub async fn close(self) {
        match self {
            Self::Postgres(connection) => connection.close().await,
            Self::Sqlite(connection) => connection.close().await,
        }
    }
}
