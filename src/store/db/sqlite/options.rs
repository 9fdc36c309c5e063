//! What a SQLite URL says, and how its file is opened.

use std::path::PathBuf;

use anyhow::{Context, bail, ensure};
use percent_encoding::percent_decode_str;
use rusqlite::config::DbConfig;
use rusqlite::{Connection, OpenFlags};

const PREPARED_STATEMENTS: usize = 256;
/// Sent tokens and deleted users must not linger in free pages. The last line reads the schema.
const SET_UP: &str = "PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL; \
    PRAGMA secure_delete = ON; PRAGMA cache_size = -32000; SELECT count(*) FROM sqlite_schema";

pub struct Options {
    pub file: PathBuf,
    flags: OpenFlags,
    file_system: Option<String>,
}

impl Options {
    /// `url` is what follows `sqlite:`.
    pub fn parse(url: &str, create: bool) -> anyhow::Result<Self> {
        let url = url.strip_prefix("//").unwrap_or(url);
        let (path, query) = url.split_once('?').unwrap_or((url, ""));
        let path =
            percent_decode_str(path).decode_utf8().context("the database URL is malformed")?;
        let file = PathBuf::from(&*path);
        let in_memory = url.contains(":memory:") || query.contains("mode=memory");
        ensure!(!in_memory && file.file_name().is_some(), "a SQLite database needs a file");
        let (mut flags, mut file_system) = (OpenFlags::SQLITE_OPEN_READ_WRITE, None);
        flags.set(OpenFlags::SQLITE_OPEN_CREATE, create);
        for (name, value) in url::form_urlencoded::parse(query.as_bytes()) {
            match (&*name, &*value) {
                ("mode", "ro") | ("immutable", "true" | "1") => {
                    flags = OpenFlags::SQLITE_OPEN_READ_ONLY
                }
                ("mode", "rw" | "rwc")
                | ("cache", "private" | "shared")
                | ("immutable", "false" | "0") => {}
                ("vfs", _) => file_system = Some(value.into_owned()),
                _ => bail!("the database URL is malformed: {name}={value} is unknown"),
            }
        }
        ensure!(create || file.exists(), "there is no database at {}", file.display());
        Ok(Self { file, flags: flags | OpenFlags::SQLITE_OPEN_NO_MUTEX, file_system })
    }

    pub(super) fn open(&self) -> rusqlite::Result<Connection> {
        let connection = match &self.file_system {
            Some(name) => Connection::open_with_flags_and_vfs(&self.file, self.flags, &**name),
            None => Connection::open_with_flags(&self.file, self.flags),
        }?;
        connection.set_prepared_statement_cache_capacity(PREPARED_STATEMENTS);
        // Or a statement would be planned again whenever its LIMIT is bound.
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
        super::patiently(&connection, || super::script(&connection, SET_UP))?;
        Ok(connection)
    }
}
