//! Writes CSV that a spreadsheet opens safely, and that `import` reads back with no flag.

use std::collections::HashMap;
use std::io::{self, Write};

use anyhow::Result;
use chrono::SecondsFormat;
use csv::{QuoteStyle, Terminator, WriterBuilder};
use uuid::Uuid;

use super::targets::{Target, Targets, Unit};
use super::{Table, formulas, members, numbers};
use crate::store::db::Lock;
use crate::store::model::{Datum, Kind, Model, USER};
use crate::store::transfer::described;
use crate::store::{Store, remodel};

impl Store {
    pub async fn export_table(&self, table: Table<'_>, mut out: impl Write + Send) -> Result<()> {
        let link = &self.link();
        link.begin(Lock::Snapshot).await?;
        let model = Model::declared(&remodel::stored(link).await?.whole);
        let of = table.description(model)?;
        let members = members(link, table.company).await?;
        let addresses = members.into_iter().map(|(email, id)| (id, email)).collect();
        let targets = Vec::from_iter(Targets::new(of).all());

        // Without a byte-order mark, Excel takes the file for Windows-1252.
        let headings = Vec::from_iter(targets.iter().map(|it| it.field.input_name));
        write!(out, "\u{feff}{}\r\n", headings.join(","))?;
        // Quotes keep a text's outer spaces.
        let mut writer = WriterBuilder::new()
            .quote_style(QuoteStyle::NonNumeric)
            .terminator(Terminator::CRLF)
            .from_writer(out);
        described::each(link, model, of, Some(table.company), |_, record| {
            for target in &targets {
                let cell = cell(*target, record.value(target.field)?, &addresses);
                writer.write_field(cell).map_err(cause)?;
            }
            writer.write_record(None::<&str>).map_err(cause)
        })
        .await?;
        link.end(false).await?;
        Ok(writer.flush()?)
    }
}

fn cell(
    Target { field, unit }: Target,
    value: &Datum,
    addresses: &HashMap<Uuid, String>,
) -> String {
    match (field.kind, value) {
        (Kind::Cents, Datum::Int(cents)) if unit != Unit::Cents => {
            let sign = if *cents < 0 { "-" } else { "" };
            format!("{sign}{}.{:02}", cents.unsigned_abs() / 100, cents.unsigned_abs() % 100)
        }
        (Kind::Reference { to: USER }, Datum::Id(id)) => {
            addresses.get(id).map_or_else(|| id.to_string(), |email| formulas::guarded(email))
        }
        (Kind::Choice(all), Datum::Choice(name)) => all.spelling(name).unwrap_or(name).to_owned(),
        (_, Datum::Text(text)) => formulas::guarded(text),
        (_, Datum::Flag(flag)) => flag.to_string(),
        (_, Datum::Int(number)) => number.to_string(),
        (_, Datum::Float(number)) => numbers::written(*number),
        (_, Datum::Id(id)) => id.to_string(),
        (_, Datum::Date(date)) => date.to_string(),
        (_, Datum::Time(time)) => time.to_rfc3339_opts(SecondsFormat::AutoSi, true),
        (_, Datum::Null | Datum::Choice(_) | Datum::Ids(_) | Datum::Record(_)) => String::new(),
    }
}

/// A closed pipe has to be recognisable.
fn cause(error: csv::Error) -> anyhow::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), cause.to_string()).into(),
        _ => error.into(),
    }
}
