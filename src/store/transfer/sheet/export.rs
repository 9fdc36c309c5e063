//! Writes CSV that a spreadsheet opens safely, and that `import` reads back with no flag.

use std::collections::HashMap;
use std::io::Write;

use anyhow::Result;
use chrono::SecondsFormat;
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
        described::each(link, model, of, Some(table.company), |_, record| {
            let cell = |it: &Target| Ok(cell(*it, record.value(it.field)?, &addresses));
            let cells = targets.iter().map(cell).collect::<Result<Vec<_>>>()?;
            Ok(write!(out, "{}\r\n", cells.join(","))?)
        })
        .await?;
        link.end(false).await?;
        Ok(out.flush()?)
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
            addresses.get(id).map_or_else(|| id.to_string(), |email| quoted(email))
        }
        (Kind::Choice(all), Datum::Choice(name)) => all.spelling(name).unwrap_or(name).to_owned(),
        (_, Datum::Text(text)) => quoted(text),
        (_, Datum::Flag(flag)) => flag.to_string(),
        (_, Datum::Int(number)) => number.to_string(),
        (_, Datum::Float(number)) => numbers::written(*number),
        (_, Datum::Id(id)) => id.to_string(),
        (_, Datum::Date(date)) => date.to_string(),
        (_, Datum::Time(time)) => time.to_rfc3339_opts(SecondsFormat::AutoSi, true),
        (_, Datum::Null | Datum::Choice(_) | Datum::Ids(_) | Datum::Record(_)) => String::new(),
    }
}

/// Every text has quotes, which also keep its outer spaces.
fn quoted(text: &str) -> String {
    format!("\"{}\"", formulas::guarded(text).replace('"', "\"\""))
}
