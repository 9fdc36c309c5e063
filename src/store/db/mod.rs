//! Connections to SQLite or PostgreSQL, and the little in which SQL differs between them.

mod connection;
mod convoy;
mod health;
mod lease;
mod link;
mod lock;
mod migrate;
mod orm;
mod pool;
mod pooler;
mod postgres;
mod row;
mod sql;
mod sqlite;
mod writes;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use anyhow::Context;

use crate::turns::{Party, Share, Turns};
pub use connection::{Connection, Target};
use convoy::Convoys;
pub use link::Link;
pub use lock::Lock;
pub use orm::{Fetch, each, insert_new, update};
use pool::{Connector, Pool};
pub use row::{Cell, Row};
pub use sql::{Param, Sql};
use sqlite::Log;
pub use writes::{ROWS_PER_STATEMENT, Writes, insert};

pub struct DatabaseSettings {
    pub url: String,
    /// If set, `url` is a transaction pooler, and this one reaches PostgreSQL itself.
    pub direct_url: Option<String>,
    pub connections: usize,
    /// Whether a missing SQLite file is made.
    pub create: bool,
    /// PostgreSQL ends a statement that runs longer. `None` for the operator's commands.
    pub statement_timeout: Option<std::time::Duration>,
}

impl DatabaseSettings {
    /// For a command, which keeps state in its session. The direct URL may have come from the
    /// environment while a flag names another database, so it is held against `url` first.
    pub async fn past_the_pooler(mut self) -> anyhow::Result<Self> {
        let Some(direct_url) = self.direct_url.take() else { return Ok(self) };
        let (target, direct) =
            (Target::parse(&self.url, self.create)?, Target::parse(&direct_url, false)?);
        let is_same = target.is_postgres()
            && (pooler::lead_to_same_tables(&target, &direct).await)
                .with_context(|| format!("cannot open the database {target} at {direct}"))?;
        if is_same {
            self.url = direct_url;
        } else {
            tracing::warn!("--direct-database-url leads to other tables, so {target} is used");
        }
        Ok(self)
    }

    /// Each kind of caller has its own SQL text, so one plan for each text is right.
    fn of_sessions(&self, for_one_transaction: bool) -> String {
        let timeout = self.statement_timeout.unwrap_or_default().as_millis().to_string();
        let settings = [
            ("plan_cache_mode", "force_generic_plan"),
            ("jit", "off"),
            ("statement_timeout", &timeout),
            ("idle_in_transaction_session_timeout", &timeout),
        ];
        let set = |(name, value)| format!("set_config('{name}', '{value}', {for_one_transaction})");
        format!("SELECT {}", settings.map(set).join(", "))
    }
}

pub struct Database {
    pool: Pool,
    /// SQLite's writers take turns at one connection, since each commit empties the caches of all others.
    sqlite_writer: Option<(Pool, Log)>,
    /// Where migrations and LISTEN go.
    pub direct: Target,
    /// A pooler hands each transaction another session, so each brings its settings along.
    each_transaction: Option<Sql>,
    convoys: Convoys,
    connections: Turns,
    /// One for each party at a time, since its writes wait for each other anyway. SQLite has one
    /// in all, and its own busy handler is not fair.
    writers: Turns,
    statements: AtomicU64,
    /// Its lock tells a second server on a SQLite file of this one.
    served: OnceLock<File>,
}

impl Database {
    pub async fn open(settings: &DatabaseSettings) -> anyhow::Result<Arc<Self>> {
        let target = Target::parse(&settings.url, settings.create)?;
        let direct = match &settings.direct_url {
            Some(url) => Target::parse(url, settings.create)?,
            None => target.clone(),
        };
        let behind_pooler = settings.direct_url.is_some();
        anyhow::ensure!(
            !behind_pooler || (target.is_postgres() && direct.is_postgres()),
            "--direct-database-url is only for PostgreSQL behind a pooler"
        );
        migrate::run(&direct)
            .await
            .with_context(|| format!("cannot open the database {direct}"))?;

        let unreachable = format!("cannot open the database {target}");
        let writers = if target.is_postgres() { usize::MAX } else { 1 };
        let connector = |set_up| Connector { target: target.clone(), behind_pooler, set_up };
        let sqlite_writer = match target.sqlite_file() {
            Some(file) => {
                Some((Pool::new(connector(Some(Log::SET_UP.to_owned())), 1)?, Log::of(&file)?))
            }
            None => None,
        };
        let set_up = target.is_postgres().then(|| settings.of_sessions(behind_pooler));
        let database = Arc::new(Self {
            each_transaction: set_up
                .clone()
                .filter(|_| behind_pooler)
                .map(|it| Sql::new(true).text(it)),
            pool: Pool::new(connector(set_up.filter(|_| !behind_pooler)), settings.connections)?,
            sqlite_writer,
            direct,
            convoys: Convoys::default(),
            connections: Turns::new(settings.connections, Share::Elastic),
            writers: Turns::new(writers, Share::AtMost(1)),
            statements: AtomicU64::new(0),
            served: OnceLock::new(),
        });
        Link::new(database.clone(), Party::Server).script("SELECT 1").await.context(unreachable)?;
        Ok(database)
    }

    pub fn is_postgres(&self) -> bool {
        self.direct.is_postgres()
    }

    pub fn statements_run(&self) -> u64 {
        self.statements.load(Ordering::Relaxed)
    }

    /// When one connection has died the others will have too, and a dead one may hang when used.
    pub fn drop_idle_connections(&self) {
        self.pool.take_idle();
    }

    pub async fn close(&self) {
        for connection in [true, false].into_iter().flat_map(|it| self.pool_for(it).take_idle()) {
            connection.close().await;
        }
    }

    fn pool_for(&self, writes: bool) -> &Pool {
        self.sqlite_writer.as_ref().filter(|_| writes).map_or(&self.pool, |(pool, _)| pool)
    }
}

/// A file that belongs to a SQLite database. Our own locks are on such files, since closing the
/// database's file would drop SQLite's.
fn beside(database: &Path, suffix: &str) -> PathBuf {
    let mut path = database.to_owned();
    path.as_mut_os_string().push(suffix);
    path
}

/// Opens or makes a file that only its owner can read.
fn private_file(path: &Path) -> std::io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.create(true).read(true).append(true).open(path)
}
