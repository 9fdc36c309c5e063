//! Dates and times as offices write them.

use std::str::FromStr;

use anyhow::{Context, Result, bail, ensure};
use chrono::{FixedOffset, MappedLocalTime, NaiveDate, NaiveDateTime, NaiveTime, TimeZone};
use chrono_tz::{TZ_VARIANTS, Tz};
use strum_macros::{IntoStaticStr, VariantArray};

use super::habit::{Habit, Way};
use crate::clock::{self, Time};
use crate::suggest;

const NO_DATE: &str =
    "it is not a date with its whole year, such as 2027-01-31, 31.01.2027 or 1/31/2027";
const DAY_COUNT: &str =
    "it is not a date, but may be a spreadsheet's count of days; format the column as dates";
const CLOCKS: [&str; 4] = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S%.f %p", "%I:%M %p"];

#[derive(Clone, Copy, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "lowercase")]
pub enum DateOrder {
    Dmy,
    Mdy,
}

impl Way for DateOrder {
    const BOTH: [Self; 2] = [Self::Dmy, Self::Mdy];
    const FLAG: &str = "--dates";

    fn words(self) -> &'static str {
        match self {
            Self::Dmy => "the day first",
            Self::Mdy => "the month first",
        }
    }
}

#[derive(Clone, Copy)]
pub enum Zone {
    Fixed(FixedOffset),
    Named(Tz),
}

impl FromStr for Zone {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let named = || TZ_VARIANTS.iter().find(|it| it.name().eq_ignore_ascii_case(text));
        let zone = offset(text).map(Self::Fixed).or_else(|| named().copied().map(Self::Named));
        zone.ok_or_else(|| suggest::unknown("time zone", text, &TZ_VARIANTS.map(Tz::name)))
    }
}

/// The date that a cell begins with.
pub fn day(cell: &str, order: DateOrder) -> Option<NaiveDate> {
    let text = split(cell).0;
    let mark = text.chars().find(|c| ['-', '.', '/'].contains(c))?;
    let mut parts = text.split(mark);
    let parts = [parts.next()?, parts.next()?, parts.next().filter(|_| parts.next().is_none())?];
    let [year, month, day] = match parts {
        [year, _, _] if year.len() == 4 => parts,
        // Nobody puts the month first between points.
        [day, month, year] if mark == '.' || order == DateOrder::Dmy => [year, month, day],
        [month, day, year] => [year, month, day],
    };
    let year = digits(year, 4, 4).filter(|it| *it > 0)?;
    NaiveDate::from_ymd_opt(year as i32, digits(month, 1, 2)?, digits(day, 1, 2)?)
}

pub fn date(cell: &str, habit: &Habit<DateOrder>) -> Result<NaiveDate> {
    let (local, _) = local(cell, habit)?;
    ensure!(
        local.time() == NaiveTime::MIN,
        "it has a time of day, and the field holds only a date"
    );
    Ok(local.date())
}

pub fn time(cell: &str, habit: &Habit<DateOrder>, zone: Option<Zone>) -> Result<Time> {
    let (local, own) = local(cell, habit)?;
    let time = match own.map(Zone::Fixed).or(zone) {
        Some(Zone::Fixed(offset)) => offset.from_local_datetime(&local).map(|it| it.to_utc()),
        Some(Zone::Named(zone)) => zone.from_local_datetime(&local).map(|it| it.to_utc()),
        None => bail!("it has no zone; give one, such as --time-zone Europe/Berlin"),
    };
    match time {
        MappedLocalTime::Single(time) => Time::from_timestamp_micros(time.timestamp_micros())
            .filter(clock::is_storable)
            .context("its year is out of range"),
        MappedLocalTime::Ambiguous(..) => {
            bail!("the clocks went back, so it came twice; add its offset, such as +01:00")
        }
        MappedLocalTime::None => bail!("the clocks went forward, so there was no such time"),
    }
}

fn local(cell: &str, habit: &Habit<DateOrder>) -> Result<(NaiveDateTime, Option<FixedOffset>)> {
    let cause = if digits(cell, 5, 5).is_some() { DAY_COUNT } else { NO_DATE };
    let date = habit.choose(|order| day(cell, order))?.context(cause)?;
    let rest = split(cell).1.to_ascii_uppercase();
    if rest.is_empty() {
        return Ok((date.into(), None));
    }
    let (clock, zone) = rest.split_at(rest.find(['+', '-', 'Z', 'U', 'G']).unwrap_or(rest.len()));
    let time = CLOCKS.iter().find_map(|it| NaiveTime::parse_from_str(clock.trim(), it).ok());
    let zone = if zone.is_empty() { Some(None) } else { offset(zone).map(Some) };
    let (time, zone) = time.zip(zone).context("its time is not like 08:30 or 08:30:00+01:00")?;
    Ok((date.and_time(time), zone))
}

/// The date, and what follows it.
fn split(cell: &str) -> (&str, &str) {
    let parts = cell.split_once(|c: char| c.is_whitespace() || ['T', 't', ','].contains(&c));
    parts.map_or((cell, ""), |(date, rest)| (date, rest.trim()))
}

fn offset(text: &str) -> Option<FixedOffset> {
    if ["Z", "UTC", "GMT"].contains(&text) {
        return FixedOffset::east_opt(0);
    }
    let size = text.strip_prefix(['+', '-'])?;
    let (hours, minutes) = size.split_once(':').or(size.split_at_checked(2))?;
    let minutes =
        if minutes.is_empty() { 0 } else { digits(minutes, 2, 2).filter(|it| *it < 60)? };
    let seconds = (digits(hours, 1, 2)? * 3600 + minutes * 60) as i32;
    FixedOffset::east_opt(if text.starts_with('-') { -seconds } else { seconds })
}

fn digits(text: &str, least: usize, most: usize) -> Option<u32> {
    let fits = (least..=most).contains(&text.len()) && text.bytes().all(|it| it.is_ascii_digit());
    text.parse().ok().filter(|_| fits)
}
