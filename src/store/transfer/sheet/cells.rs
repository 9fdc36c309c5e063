//! Reads the cells of one column as values of its field.

use std::collections::HashMap;

use anyhow::{Context, Result, anyhow, bail, ensure};
use sha2::{Digest, Sha256};
use unicode_normalization::UnicodeNormalization;
use uuid::Uuid;

use super::dates::{self, DateOrder};
use super::habit::{Habit, Way};
use super::numbers::{DecimalMark, Number, ROUNDED, without_currency};
use super::targets::{Target, Unit, plain, without_cents};
use super::{Hints, formulas};
use crate::store::model::{Datum, Description, Field, Kind, Model, USER};
use crate::store::read::Attachment;
use crate::store::transfer::work;
use crate::{address, input, suggest, text_file};

const YES: [&str; 7] = ["true", "1", "yes", "ja", "oui", "wahr", "vrai"];
const NO: [&str; 7] = ["false", "0", "no", "nein", "non", "falsch", "faux"];
const SHOWN_CHARS: usize = 60;

/// What all the columns of a file have in common.
pub struct Setting<'a> {
    pub model: &'static Model,
    pub of: &'static Description,
    pub company: Uuid,
    /// By address.
    pub members: HashMap<String, Uuid>,
    pub hints: &'a Hints,
}

pub struct Column {
    pub index: usize,
    pub field: &'static Field,
    unit: Unit,
    dates: Habit<DateOrder>,
    decimal: Habit<DecimalMark>,
    /// The first that a cell names.
    currency: Option<&'static str>,
}

impl Column {
    pub fn new(index: usize, Target { field, unit }: Target, hints: &Hints) -> Self {
        let (dates, decimal) = (Habit::new(hints.dates), Habit::new(hints.decimal));
        Self { index, field, unit, dates, decimal, currency: None }
    }

    /// Every cell is seen once before any is read, since the last may settle the first.
    pub fn observe(&mut self, row: u64, cell: &str) {
        match self.field.kind {
            Kind::Date | Kind::Time => self.dates.observe(row, |order| dates::day(cell, order)),
            Kind::Int | Kind::Float => self.decimal.observe(row, |mark| Number::read(cell, mark)),
            Kind::Cents => {
                let (amount, currency) = without_currency(cell);
                self.decimal.observe(row, |mark| Number::read(&amount, mark));
                self.currency = self.currency.or(currency);
                if self.unit == Unit::Unsaid && (currency.is_some() || has_cents(&amount)) {
                    self.unit = Unit::Major;
                }
            }
            _ => {}
        }
    }

    /// Checked, or `None` for an empty cell.
    pub fn read(&self, whole_cell: &str, setting: &Setting) -> Result<Option<Datum>> {
        let (cell, is_text) = (whole_cell.trim(), matches!(self.field.kind, Kind::Text));
        let keeps_spaces = is_text && self.field.declared.is_none();
        if whole_cell.is_empty() || (cell.is_empty() && !keeps_spaces) {
            return Ok(None);
        }
        let value = match self.field.kind {
            Kind::Id => return Ok(Some(id_of(key(cell)?, setting.company, setting.of).into())),
            Kind::Name => return Ok(Some(input::stored_name(&formulas::unguarded(cell))?.into())),
            Kind::Text | Kind::Email => formulas::unguarded(whole_cell).into(),
            Kind::Flag => flag(cell)?.into(),
            Kind::Int => self.number(cell)?.whole(0)?.context("it is not a whole number")?.into(),
            Kind::Float => self.number(cell)?.float()?.into(),
            Kind::Cents => self.cents(cell, setting.hints)?.into(),
            Kind::Date => dates::date(cell, &self.dates)?.into(),
            Kind::Time => dates::time(cell, &self.dates, setting.hints.zone)?.into(),
            Kind::Choice(choices) => Datum::Choice(choice(cell, &choices.names())?),
            Kind::Reference { to: USER } => user(cell, &setting.members)?.into(),
            Kind::Reference { to } => id_of(key(cell)?, setting.company, &setting.model[to]).into(),
            Kind::File => file(cell, setting.company)?,
            Kind::Users { .. } | Kind::Children { .. } => return Ok(None),
        };
        Ok(Some(self.field.check(&value)?))
    }

    fn number(&self, cell: &str) -> Result<Number> {
        self.decimal.choose(|mark| Number::read(cell, mark))?.context("it is not a number")
    }

    fn cents(&self, cell: &str, hints: &Hints) -> Result<i64> {
        let (amount, currency) = without_currency(cell);
        if let Some((this, first)) = currency.zip(self.currency).filter(|(a, b)| a != b) {
            bail!("it is in {this}, but an earlier row is in {first}");
        }
        let number = self.number(&amount)?;
        ensure!(
            self.unit != Unit::Unsaid || hints.decimal.is_some() || number.whole(0)? == Some(0),
            "it could be cents or not; head the column `{}Cents` if it is, and give --decimal if not",
            self.field.name
        );
        if self.unit != Unit::Cents {
            return number.whole(2)?.context("it has a fraction of a cent");
        }
        // 12.00 is whole, but nobody writes twelve cents so.
        let cents = number.whole(0)?.filter(|_| currency.is_none() && !has_cents(&amount));
        cents.with_context(|| {
            let name = self.name_for_amounts();
            format!("it is not in whole cents; for amounts, head the column `{name}` or map it so")
        })
    }

    pub fn counts_cents(&self) -> bool {
        matches!(self.field.kind, Kind::Cents) && self.unit == Unit::Cents
    }

    pub fn name_for_amounts(&self) -> &'static str {
        without_cents(self.field.name).unwrap_or(self.field.name)
    }
}

/// Whether it has two decimals.
fn has_cents(amount: &str) -> bool {
    let read = |mark| Number::read(amount, mark).is_some_and(|it| it.decimals == 2);
    read(DecimalMark::Point) || read(DecimalMark::Comma)
}

/// A spreadsheet takes a long key for a number, and saves `1.23457E+12`.
fn key(cell: &str) -> Result<&str> {
    let is_number = || DecimalMark::BOTH.iter().any(|mark| Number::read(cell, *mark).is_some());
    ensure!(!(cell.contains("E+") && is_number()), ROUNDED);
    Ok(cell)
}

/// A UUID is itself. An old system's key always gives the same one: stored rows rely on just how.
pub fn id_of(key: &str, company: Uuid, of: &Description) -> Uuid {
    let id = input::id(key);
    if !id.is_nil() {
        return id;
    }
    // Some tools write 17.0 in a column of numbers that has gaps.
    let whole = key.strip_suffix(".0").filter(|it| it.bytes().all(|it| it.is_ascii_digit()));
    let key: String = whole.unwrap_or(key).nfc().collect();
    // The table's name outlives a rename of its type.
    let hash = Sha256::digest(format!("{company} {} {key}", of.table));
    uuid::Builder::from_custom_bytes(std::array::from_fn(|index| hash[index])).into_uuid()
}

fn flag(cell: &str) -> Result<bool> {
    let is_among = |words: [&str; 7]| words.iter().any(|it| it.eq_ignore_ascii_case(cell));
    ensure!(
        is_among(YES) || is_among(NO),
        "it is none of true/false, 1/0, yes/no, ja/nein, oui/non"
    );
    Ok(is_among(YES))
}

/// Declared values may differ by case alone.
fn choice(cell: &str, names: &[&'static str]) -> Result<&'static str> {
    if let Some(exact) = names.iter().find(|it| **it == cell) {
        return Ok(exact);
    }
    match Vec::from_iter(names.iter().filter(|it| plain(it) == plain(cell)))[..] {
        [] => Err(anyhow!(suggest::unknown("value", &shown(cell), names))),
        [name] => Ok(name),
        [one, other, ..] => bail!("it could be `{one}` or `{other}`"),
    }
}

/// One who has left is exported by id.
fn user(cell: &str, members: &HashMap<String, Uuid>) -> Result<Uuid> {
    let id = input::id(cell);
    if !id.is_nil() {
        return Ok(id);
    }
    let email = address::lower_case(&formulas::unguarded(cell));
    let respelt = || address::spellings(&email).iter().find_map(|it| members.get(it));
    let found = members.get(&email).or_else(respelt);
    found.copied().context("it is not the e-mail address of a member of the company")
}

fn file(cell: &str, company: Uuid) -> Result<Datum> {
    let value = Datum::from(cell);
    let (key, kind, size) =
        Attachment::parts(&value).context("it is not a stored file, as `export` writes one")?;
    work::check_file(key, kind, size, company, true)?;
    Ok(value)
}

/// For a message.
pub fn shown(text: &str) -> String {
    let more = text.chars().nth(SHOWN_CHARS).map(|_| '…');
    text_file::printable(&String::from_iter(text.chars().take(SHOWN_CHARS).chain(more)))
}
