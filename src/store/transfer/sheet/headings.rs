//! Finds the separator and the row of headings, and says which field each column is.

use std::collections::HashSet;

use anyhow::{Context, Result, bail, ensure};

use super::Hints;
use super::cells::shown;
use super::encoding::Spool;
use super::rows::{Row, Rows};
use super::targets::{Target, Targets, plain};
use crate::store::transfer::faults::{MAX_FAULTS, listed};

/// With none, a comma in a table of one column is text.
const SEPARATORS: [Option<u8>; 5] = [None, Some(b','), Some(b';'), Some(b'\t'), Some(b'|')];
const MAX_TITLE_ROWS: usize = 30;

pub struct Headings {
    pub separator: Option<u8>,
    pub row: Row,
    /// How many rows above it are not empty.
    pub titles: usize,
    /// One for each cell of the row.
    pub uses: Vec<Use>,
}

#[derive(Clone, Copy)]
pub enum Use {
    Field(Target),
    Ignored,
    /// It has no heading, so it must be empty.
    Nothing,
}

impl Headings {
    pub fn find(spool: &Spool, targets: &Targets, hints: &Hints) -> Result<Self> {
        let hinted = hints.mapped.iter().map(|(heading, _)| heading).chain(&hints.ignored);
        let known = targets.plain_names().chain(hinted.clone().map(|it| plain(it))).collect();
        let mut headings = Self::likeliest(spool, &known)?;
        let row = &headings.row;
        for name in hinted {
            ensure!(
                row.cells.iter().any(|it| plain(it) == plain(name)),
                "--map or --ignore names `{name}`, which is no heading in row {}",
                row.number
            );
        }
        let mut faults = Vec::new();
        for (index, heading) in row.cells.iter().enumerate() {
            let found = match row.flaw.filter(|it| it.0 == index) {
                Some((_, flaw)) => Err(anyhow::anyhow!(flaw)),
                None => use_of(heading.trim(), targets, hints),
            };
            let found = found.and_then(|it| headings.require_new(it)).unwrap_or_else(|cause| {
                faults.push(format!("{}: {cause:#}", headings.place(row.number, &[index])));
                Use::Ignored
            });
            headings.uses.push(found);
        }
        // An unknown heading is most likely the missing one.
        if faults.is_empty() {
            let needed = targets.all().map(|it| it.field).filter(|it| it.must_be_given());
            let missing = needed.filter(|it| headings.column_of(it.input_name).is_none());
            faults.extend(missing.map(|it| {
                format!("row {}: the required column `{}` is missing", row.number, it.input_name)
            }));
        }
        faults.truncate(MAX_FAULTS);
        ensure!(faults.is_empty(), listed(&faults));
        Ok(headings)
    }

    /// The first row that has only known headings, or else the one with the most.
    fn likeliest(spool: &Spool, known: &HashSet<String>) -> Result<Self> {
        let mut best = None;
        for separator in SEPARATORS {
            let mut rows = Rows::new(spool.read()?, separator);
            for titles in 0..=MAX_TITLE_ROWS {
                // What the wrong separator cannot read, another may.
                let Ok(Some(row)) = rows.read() else { break };
                let matches = row.filled().filter(|(_, it)| known.contains(&plain(it))).count();
                let cells = row.filled().count();
                let score = match matches {
                    2.. if matches == cells => (usize::MAX, 0),
                    _ => (matches, cells),
                };
                if best.as_ref().is_none_or(|(best, _)| score > *best) {
                    best = Some((score, Self { separator, row, titles, uses: Vec::new() }));
                }
            }
        }
        Ok(best.context("the file has no row of headings")?.1)
    }

    fn require_new(&self, wanted: Use) -> Result<Use> {
        if let Use::Field(Target { field, .. }) = wanted
            && let Some(other) = self.column_of(field.input_name)
        {
            bail!("column {} is `{}` already", letters(other), field.input_name);
        }
        Ok(wanted)
    }

    pub fn column_of(&self, input_name: &str) -> Option<usize> {
        self.uses
            .iter()
            .position(|it| matches!(it, Use::Field(it) if it.field.input_name == input_name))
    }

    /// For example: row 7, column C (Betrag).
    pub fn place(&self, row: u64, columns: &[usize]) -> String {
        let column = |index: &usize| match self.row.cell(*index).trim() {
            "" => format!(", column {}", letters(*index)),
            heading => format!(", column {} ({})", letters(*index), shown(heading)),
        };
        format!("row {row}{}", String::from_iter(columns.iter().map(column)))
    }
}

fn use_of(heading: &str, targets: &Targets, hints: &Hints) -> Result<Use> {
    let is_this = |name: &String| plain(name) == plain(heading);
    if hints.ignored.iter().any(is_this) {
        return Ok(Use::Ignored);
    }
    match hints.mapped.iter().find(|(name, _)| is_this(name)) {
        Some((_, field)) => targets.find(field).map(Use::Field).context("--map"),
        None if heading.is_empty() => Ok(Use::Nothing),
        None => targets.find(heading).map(Use::Field).map_err(|cause| {
            let heading = shown(heading);
            anyhow::anyhow!(
                "{cause} (--map \"{heading}=FIELD\" names its field, --ignore \"{heading}\" drops it)"
            )
        }),
    }
}

/// A spreadsheet's name for a column: A to Z, and then AA.
fn letters(index: usize) -> String {
    let last = char::from(b'A' + (index % 26) as u8);
    if index < 26 { last.into() } else { format!("{}{last}", letters(index / 26 - 1)) }
}
