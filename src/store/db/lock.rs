//! What a transaction keeps others from changing, and the statements that begin it.

use uuid::Uuid;

use super::Sql;
use super::sqlite::BEGIN_TO_WRITE;

/// Arbitrary numbers that name these locks among PostgreSQL's advisory locks.
const PLATFORM_LOCK: i64 = 0x6667_0002;
const IMPORT_LOCK: i64 = 0x6667_0003;

const READ_COMMITTED: &str = "BEGIN ISOLATION LEVEL READ COMMITTED";
/// On SQLite a statement's undo log stays where it was when the transaction began. In a file it
/// would cost a write for each page that a batch touches.
const LARGE_WRITE: &str =
    "PRAGMA temp_store = MEMORY; BEGIN IMMEDIATE; PRAGMA temp_store = DEFAULT";

/// On SQLite every writer excludes every other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lock {
    Company(Uuid),
    User(Uuid),
    /// Excludes every holder of a company's or a user's lock.
    Platform,
    /// Excludes other imports, which could otherwise each take the same id for another type.
    Import,
    /// For changing tables: it excludes what `Import` and `Platform` do, and has no time limit. On
    /// SQLite no foreign key is checked, since a table may have to be made anew.
    Model,
    /// Writes that nobody's rights depend on.
    Nothing,
    /// Reads only, all as of one moment.
    Snapshot,
}

pub enum Beginning {
    /// They go ahead of the transaction's first statement, in its round trip.
    Ahead(Vec<Sql>),
    Script(String),
}

impl Lock {
    pub(super) fn beginning(self, postgres: bool) -> Beginning {
        let sql = || Sql::new(postgres);
        // Two statements, since the second locks its table before it runs. A change of the model
        // holds the platform's lock, and may need that table.
        let row = |table: &str, id: Uuid| {
            Beginning::Ahead(vec![
                sql().text(READ_COMMITTED),
                sql().text(format!("SELECT pg_advisory_xact_lock_shared({PLATFORM_LOCK})")),
                sql().with(id).text(format!("SELECT FROM {table} WHERE id = $1 FOR NO KEY UPDATE")),
            ])
        };
        let alone = |lock: i64| format!("{READ_COMMITTED}; SELECT pg_advisory_xact_lock({lock})");
        Beginning::Script(match (postgres, self) {
            (true, Self::Company(id)) => return row("companies", id),
            (true, Self::User(id)) => return row("users", id),
            (true, Self::Platform) => alone(PLATFORM_LOCK),
            (true, Self::Import) => alone(IMPORT_LOCK),
            (true, Self::Model) => format!(
                "{READ_COMMITTED}; SET LOCAL statement_timeout = 0; \
                 SET LOCAL idle_in_transaction_session_timeout = 0; \
                 SELECT pg_advisory_xact_lock({IMPORT_LOCK}); \
                 SELECT pg_advisory_xact_lock({PLATFORM_LOCK})"
            ),
            (true, Self::Snapshot) => "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY".to_owned(),
            (true, Self::Nothing) | (false, Self::Snapshot) => "BEGIN".to_owned(),
            (false, Self::Model) => format!("PRAGMA foreign_keys = OFF; {LARGE_WRITE}"),
            (false, Self::Import) => LARGE_WRITE.to_owned(),
            (false, Self::Company(_) | Self::User(_)) => {
                return Beginning::Ahead(vec![sql().text(BEGIN_TO_WRITE)]);
            }
            (false, Self::Platform | Self::Nothing) => BEGIN_TO_WRITE.to_owned(),
        })
    }
}
