//! A result row from either database, and the types that its cells are read as.

use std::ops::Range;

use chrono::NaiveDate;
use entity::{CompanyStatus, Named, PlatformRole, Profile, Role};
use uuid::Uuid;

use super::{postgres, sqlite};
use crate::clock::Time;
use crate::error::{Error, Result};
use crate::policy::Toggles;

pub struct Row<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) slots: &'a [Slot],
    /// Only where they were asked for.
    pub(super) columns: &'a [Column],
}

/// A cell, or where it is among its row's bytes. All of PostgreSQL's are binary.
#[derive(Clone)]
pub enum Slot {
    Null,
    Int(i64),
    Float(f64),
    Text(Range<usize>),
    Binary(Range<usize>),
}

pub enum Raw<'a> {
    Int(i64),
    Float(f64),
    Text(&'a [u8]),
    Binary(&'a [u8]),
}

#[derive(Clone)]
pub struct Column {
    pub name: String,
    pub postgres_type: u32,
}

/// Rows that have been copied, so that they can be read elsewhere.
#[derive(Default)]
pub struct Batch {
    bytes: Vec<u8>,
    slots: Vec<Slot>,
    /// Of each row, among the slots.
    ends: Vec<usize>,
    pub columns: Vec<Column>,
}

impl<'a> Row<'a> {
    #[inline]
    pub fn get<T: Cell>(&self, index: usize) -> Result<T> {
        match self.raw(index)? {
            Some(raw) => T::read(raw).ok_or_else(|| unreadable(std::any::type_name::<T>())),
            None => T::null().ok_or_else(|| Error::internal("an unexpected NULL")),
        }
    }

    #[inline]
    pub fn text(&self, index: usize) -> Result<Option<&'a str>> {
        self.raw(index)?.map(|raw| raw.text().ok_or_else(|| unreadable("text"))).transpose()
    }

    #[inline]
    pub(super) fn raw(&self, index: usize) -> Result<Option<Raw<'a>>> {
        let bytes = |range: &Range<usize>| self.bytes.get(range.clone()).unwrap_or_default();
        Ok(match self.slots.get(index).ok_or_else(|| Error::internal("a column is missing"))? {
            Slot::Null => None,
            Slot::Int(number) => Some(Raw::Int(*number)),
            Slot::Float(number) => Some(Raw::Float(*number)),
            Slot::Text(range) => Some(Raw::Text(bytes(range))),
            Slot::Binary(range) => Some(Raw::Binary(bytes(range))),
        })
    }
}

#[cold]
fn unreadable(wanted: &str) -> Error {
    Error::internal(format!("a stored value cannot be read as {wanted}"))
}

impl<'a> Raw<'a> {
    /// A PostgreSQL enum arrives as its label, just as SQLite's text does.
    fn text(&self) -> Option<&'a str> {
        match self {
            Self::Text(bytes) | Self::Binary(bytes) => str::from_utf8(bytes).ok(),
            _ => None,
        }
    }
}

impl Batch {
    pub fn push(&mut self, cell: Option<Raw>) {
        let mut keep = |bytes: &[u8]| {
            self.bytes.extend_from_slice(bytes);
            self.bytes.len() - bytes.len()..self.bytes.len()
        };
        self.slots.push(match cell {
            None => Slot::Null,
            Some(Raw::Int(number)) => Slot::Int(number),
            Some(Raw::Float(number)) => Slot::Float(number),
            Some(Raw::Text(bytes)) => Slot::Text(keep(bytes)),
            Some(Raw::Binary(bytes)) => Slot::Binary(keep(bytes)),
        });
    }

    pub fn end_row(&mut self) {
        self.ends.push(self.slots.len());
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        let starts = [0].iter().chain(&self.ends);
        starts.zip(&self.ends).map(|(start, end)| Row {
            bytes: &self.bytes,
            slots: &self.slots[*start..*end],
            columns: &self.columns,
        })
    }

    pub fn weight(&self) -> usize {
        self.bytes.len() + size_of_val(&*self.slots)
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.slots.clear();
        self.ends.clear();
    }
}

pub trait Cell: Sized {
    fn read(raw: Raw) -> Option<Self>;

    fn null() -> Option<Self> {
        None
    }
}

impl<T: Cell> Cell for Option<T> {
    #[inline]
    fn read(raw: Raw) -> Option<Self> {
        T::read(raw).map(Some)
    }

    fn null() -> Option<Self> {
        Some(None)
    }
}

macro_rules! cells {
    ($($type:ty = |$raw:ident| $read:expr;)*) => {$(
        impl Cell for $type {
            #[inline]
            fn read($raw: Raw) -> Option<Self> {
                $read
            }
        }
    )*};
}

cells! {
    String = |raw| raw.text().map(str::to_owned);
    Toggles = |raw| serde_json::from_str(raw.text()?).ok();
    PlatformRole = |raw| Self::named(raw.text()?);
    CompanyStatus = |raw| Self::named(raw.text()?);
    // The database may hold a name that only another instance's policy has.
    Profile = |raw| raw.text().map(Self::new);
    Role = |raw| raw.text().map(Self::new);
    Uuid = |raw| match raw {
        Raw::Binary(bytes) => Self::from_slice(bytes).ok(),
        _ => None,
    };
    Vec<u8> = |raw| match raw {
        Raw::Binary(bytes) | Raw::Text(bytes) => Some(bytes.to_vec()),
        _ => None,
    };
    bool = |raw| match raw {
        Raw::Int(number) => Some(number != 0),
        Raw::Binary([byte]) => Some(*byte != 0),
        _ => None,
    };
    i64 = |raw| match raw {
        Raw::Int(number) => Some(number),
        Raw::Binary(bytes) => postgres::values::int(bytes),
        _ => None,
    };
    f64 = |raw| match raw {
        Raw::Float(number) => Some(number),
        Raw::Int(number) => Some(number as f64),
        Raw::Binary(bytes) => bytes.try_into().ok().map(Self::from_be_bytes),
        Raw::Text(_) => None,
    };
    Time = |raw| match raw {
        Raw::Binary(bytes) => postgres::values::time(bytes),
        Raw::Int(seconds) => Self::from_timestamp(seconds, 0),
        _ => sqlite::values::time(raw.text()?),
    };
    NaiveDate = |raw| match raw {
        Raw::Binary(bytes) => postgres::values::date(bytes),
        _ => raw.text()?.parse().ok(),
    };
    Vec<Uuid> = |raw| match raw {
        Raw::Binary(bytes) => postgres::values::ids(bytes),
        _ => serde_json::from_str(raw.text()?).ok(),
    };
}
