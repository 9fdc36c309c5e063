//! Parameters and cells in PostgreSQL's binary format.

use bytes::{BufMut, BytesMut};
use chrono::{Datelike, NaiveDate};
use fallible_iterator::FallibleIterator;
use postgres_protocol::types::{ArrayDimension, array_from_sql, array_to_sql};
use postgres_protocol::{IsNull, Oid};
use uuid::Uuid;

use crate::clock::Time;
use crate::store::db::Param;

/// PostgreSQL counts from the start of the year 2000.
const EPOCH_MICROSECONDS: i64 = 946_684_800_000_000;
const EPOCH_DAY: i32 = 730_120;

pub const BOOLEAN: Oid = 16;
pub const BYTES: Oid = 17;
pub const BIGINT: Oid = 20;
pub const INTEGER: Oid = 23;
pub const TEXT: Oid = 25;
pub const UUID: Oid = 2950;

type Written = Result<IsNull, Box<dyn std::error::Error + Send + Sync>>;

pub fn type_of(param: &Param) -> Oid {
    match param {
        Param::Flag(_) => BOOLEAN,
        Param::Bytes(_) => BYTES,
        Param::Int(_) => BIGINT,
        Param::Text(_) => TEXT,
        Param::Float(_) => 701,
        Param::Hashes(_) => 1001,
        Param::Date(_) => 1082,
        Param::Time(_) => 1184,
        Param::Id(_) => UUID,
        Param::Ids(_) | Param::OptionalIds(_) => 2951,
    }
}

pub fn write(param: &Param, out: &mut BytesMut) -> Written {
    match param {
        Param::Flag(flag) => put(flag.map(|it| [u8::from(it)]), out),
        Param::Bytes(bytes) => put(bytes.as_ref(), out),
        Param::Int(number) => put(number.map(i64::to_be_bytes), out),
        Param::Text(text) => put(text.as_ref(), out),
        Param::Float(number) => put(number.map(f64::to_be_bytes), out),
        Param::Date(date) => {
            put(date.map(|it| (it.num_days_from_ce() - EPOCH_DAY).to_be_bytes()), out)
        }
        Param::Time(time) => {
            put(time.map(|it| (it.timestamp_micros() - EPOCH_MICROSECONDS).to_be_bytes()), out)
        }
        Param::Id(id) => put(*id, out),
        Param::Hashes(hashes) => put_all(BYTES, hashes.iter().map(Some), out),
        Param::Ids(ids) => put_all(UUID, ids.iter().map(Some), out),
        Param::OptionalIds(ids) => put_all(UUID, ids.iter().copied(), out),
    }
}

fn put(value: Option<impl AsRef<[u8]>>, out: &mut BytesMut) -> Written {
    let Some(value) = value else { return Ok(IsNull::Yes) };
    out.put_slice(value.as_ref());
    Ok(IsNull::No)
}

fn put_all(
    of: Oid,
    items: impl ExactSizeIterator<Item = Option<impl AsRef<[u8]>>>,
    out: &mut BytesMut,
) -> Written {
    let dimension = ArrayDimension { len: items.len().try_into()?, lower_bound: 1 };
    array_to_sql([dimension], of, items, put, out).map(|()| IsNull::No)
}

pub fn int(bytes: &[u8]) -> Option<i64> {
    match bytes.len() {
        2 => Some(i16::from_be_bytes(bytes.try_into().ok()?).into()),
        4 => Some(i32::from_be_bytes(bytes.try_into().ok()?).into()),
        _ => Some(i64::from_be_bytes(bytes.try_into().ok()?)),
    }
}

pub fn time(bytes: &[u8]) -> Option<Time> {
    Time::from_timestamp_micros(int(bytes)?.checked_add(EPOCH_MICROSECONDS)?)
}

pub fn date(bytes: &[u8]) -> Option<NaiveDate> {
    let days = i32::from_be_bytes(bytes.try_into().ok()?);
    NaiveDate::from_num_days_from_ce_opt(days.checked_add(EPOCH_DAY)?)
}

pub fn ids(bytes: &[u8]) -> Option<Vec<Uuid>> {
    let array = array_from_sql(bytes).ok()?;
    array.values().map(|id| Ok(Uuid::from_slice(id.unwrap_or_default())?)).collect().ok()
}
