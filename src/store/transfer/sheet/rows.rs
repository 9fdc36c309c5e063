//! Cuts CSV into rows and cells. The `csv` crate reads past a stray quote in silence, which can
//! swallow rows, and does not say which cells were quoted or how many rows were empty.

use std::io::BufRead;
use std::mem::take;

use anyhow::{Result, ensure};

const MAX_ROW_BYTES: usize = 16 << 20;
/// As many as a spreadsheet has.
const MAX_CELLS: usize = 16_384;

const UNCLOSED: &str = "its opening quote is never closed";
const AFTER_QUOTE: &str = "text follows its closing quote; a quote inside quotes is written twice";

#[derive(Default)]
pub struct Row {
    /// From 1, as a spreadsheet shows it.
    pub number: u64,
    /// Without outer spaces, unless those were inside quotes.
    pub cells: Vec<String>,
    /// The first cell whose quotes are wrong, and how.
    pub flaw: Option<(usize, &'static str)>,
}

pub struct Rows<R> {
    input: R,
    /// A table of one column has none.
    separator: Option<u8>,
    count: u64,
    after_cr: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Start,
    Plain,
    Quoted,
    /// After a quote that ends the cell, unless another follows.
    Quote,
    Closed,
}

struct Draft {
    row: Row,
    cell: Vec<u8>,
    state: State,
}

impl<R: BufRead> Rows<R> {
    pub fn new(input: R, separator: Option<u8>) -> Self {
        Self { input, separator, count: 0, after_cr: false }
    }

    /// The next one that is not empty.
    pub fn read(&mut self) -> Result<Option<Row>> {
        while let Some(row) = self.read_any()? {
            if row.flaw.is_some() || row.filled().next().is_some() {
                return Ok(Some(row));
            }
        }
        Ok(None)
    }

    fn read_any(&mut self) -> Result<Option<Row>> {
        self.count += 1;
        let row = Row { number: self.count, ..Row::default() };
        let (mut draft, mut length) = (Draft { row, cell: Vec::new(), state: State::Start }, 0);
        loop {
            let buffer = self.input.fill_buf()?;
            if buffer.is_empty() {
                return Ok((length > 0).then(|| draft.finish()));
            }
            let start = usize::from(take(&mut self.after_cr) && buffer[0] == b'\n');
            let end = buffer[start..].iter().position(|byte| draft.add(*byte, self.separator));
            let used = end.map_or(buffer.len(), |end| start + end + 1);
            self.after_cr = end.is_some() && buffer[used - 1] == b'\r';
            self.input.consume(used);
            length += used;
            ensure!(
                length <= MAX_ROW_BYTES && draft.row.cells.len() < MAX_CELLS,
                "row {} is too long; is a quote in it never closed?",
                self.count
            );
            if end.is_some() {
                return Ok(Some(draft.finish()));
            }
        }
    }
}

impl Draft {
    /// Returns whether the byte ends the row.
    fn add(&mut self, byte: u8, separator: Option<u8>) -> bool {
        match (self.state, byte) {
            (State::Quoted, b'"') => self.state = State::Quote,
            (State::Quoted, _) => self.cell.push(byte),
            (State::Quote, b'"') => self.push(byte, State::Quoted),
            (_, b'\r' | b'\n') => return true,
            _ if Some(byte) == separator => self.end_cell(),
            (State::Start, b' ' | b'\t') => {}
            (State::Start, b'"') => self.state = State::Quoted,
            (State::Start | State::Plain, _) => self.push(byte, State::Plain),
            (State::Quote | State::Closed, b' ' | b'\t') => self.state = State::Closed,
            (State::Quote | State::Closed, _) => {
                self.note(AFTER_QUOTE);
                self.push(byte, State::Plain);
            }
        }
        false
    }

    fn push(&mut self, byte: u8, state: State) {
        self.cell.push(byte);
        self.state = state;
    }

    fn note(&mut self, flaw: &'static str) {
        self.row.flaw.get_or_insert((self.row.cells.len(), flaw));
    }

    fn end_cell(&mut self) {
        let text = String::from_utf8_lossy(&self.cell);
        self.row.cells.push(if self.state == State::Plain { text.trim() } else { &text }.into());
        self.cell.clear();
        self.state = State::Start;
    }

    fn finish(mut self) -> Row {
        if self.state == State::Quoted {
            self.note(UNCLOSED);
        }
        self.end_cell();
        self.row
    }
}

impl Row {
    pub fn cell(&self, index: usize) -> &str {
        self.cells.get(index).map_or("", String::as_str)
    }

    /// The cells that are not blank, each with its place.
    pub fn filled(&self) -> impl Iterator<Item = (usize, &str)> + Clone {
        self.cells.iter().map(|it| it.trim()).enumerate().filter(|(_, it)| !it.is_empty())
    }
}
