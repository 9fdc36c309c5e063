//! Parameters and cells as SQLite stores them. Times are RFC 3339 text, and ids are 16 bytes.

use chrono::{DateTime, NaiveDateTime, SecondsFormat};
use rusqlite::types::{ToSqlOutput, ValueRef};
use rusqlite::{Statement, ToSql};
use serde::Serialize;
use uuid::Uuid;

use crate::auth::token;
use crate::clock::Time;
use crate::store::db::Param;
use crate::store::db::row::Raw;

/// SQLite numbers `$1`, `$2` in the order in which it meets them, and SeaORM writes `?`.
pub fn bind(statement: &mut Statement, params: &[Param]) -> rusqlite::Result<()> {
    for place in 1..=statement.parameter_count() {
        let number = statement.parameter_name(place).and_then(|name| name.get(1..)?.parse().ok());
        let number: usize = number.unwrap_or(place);
        let missing = rusqlite::Error::InvalidParameterCount(params.len(), number);
        statement.raw_bind_parameter(place, params.get(number.wrapping_sub(1)).ok_or(missing)?)?;
    }
    Ok(())
}

impl ToSql for Param {
    fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
        let made = |text: Option<String>| Ok(ToSqlOutput::Owned(text.into()));
        match self {
            Self::Text(text) => text.to_sql(),
            Self::Bytes(bytes) => bytes.to_sql(),
            Self::Flag(flag) => flag.to_sql(),
            Self::Int(number) => number.to_sql(),
            Self::Float(number) => number.to_sql(),
            Self::Id(None) => made(None),
            Self::Id(Some(id)) => id.as_bytes()[..].to_sql(),
            Self::Time(time) => {
                made(time.map(|it| it.to_rfc3339_opts(SecondsFormat::AutoSi, false)))
            }
            Self::Date(date) => made(date.map(|it| it.to_string())),
            Self::Ids(ids) => made(list(ids, |id| id.simple())),
            Self::OptionalIds(ids) => made(list(ids, |id| id.map(Uuid::simple))),
            Self::Hashes(hashes) => made(list(hashes, |hash| token::to_hex(hash))),
        }
    }
}

/// SQLite has no arrays, so a list goes as JSON, in hex.
fn list<T, H: Serialize>(items: &[T], hex: impl Fn(&T) -> H) -> Option<String> {
    serde_json::to_string(&Vec::from_iter(items.iter().map(hex))).ok()
}

pub fn raw(value: ValueRef<'_>) -> Option<Raw<'_>> {
    match value {
        ValueRef::Null => None,
        ValueRef::Integer(number) => Some(Raw::Int(number)),
        ValueRef::Real(number) => Some(Raw::Float(number)),
        ValueRef::Text(bytes) => Some(Raw::Text(bytes)),
        ValueRef::Blob(bytes) => Some(Raw::Binary(bytes)),
    }
}

/// A time that was set by hand may be in any form of SQLite's own. Without a zone it is UTC.
pub fn time(text: &str) -> Option<Time> {
    if let Ok(time) = DateTime::parse_from_rfc3339(text) {
        return Some(time.to_utc());
    }
    let text = text.replace('T', " ");
    ["%F %T%.f", "%F %R"].into_iter().find_map(|form| {
        let zoned = DateTime::parse_from_str(&text, &format!("{form}%#z")).map(|it| it.to_utc());
        zoned.or_else(|_| NaiveDateTime::parse_from_str(&text, form).map(|it| it.and_utc())).ok()
    })
}
