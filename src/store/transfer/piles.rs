//! Sorts the records by type into temporary files, so that their order does not matter.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Seek, Write};

use anyhow::{Context, Result, anyhow};
use entity::Named;

use super::faults::{Faults, Place};
use super::line::Line;
use super::records::Records;
use super::{Kind, Progress, heading};
use crate::store::model::declaration::Declaration;
use crate::store::remodel::Stored;
use crate::text_file;

const BATCH_LINES: usize = 1000;
const BATCH_BYTES: usize = 8 << 20;

/// The records of one type, each on a line after its place.
pub struct Pile {
    file: BufWriter<File>,
    pub lines: u64,
}

/// A whole file.
#[derive(Default)]
pub struct Piles {
    /// The model that its first line describes.
    pub own_model: Option<Stored>,
    by_type: HashMap<String, Pile>,
}

impl Piles {
    /// `records` are the declared types that a line may have, besides those of the file's own model.
    pub fn sort(
        input: impl BufRead,
        mut records: Vec<String>,
        faults: &mut Faults,
        report: &mut impl FnMut(Progress),
    ) -> Result<Self> {
        let (mut piles, mut input, mut bytes) = (Self::default(), Records::new(input)?, Vec::new());
        for lines in 1.. {
            let place = match input.read(&mut bytes) {
                Ok(Some(place)) => place,
                Ok(None) => break,
                Err(cause) => {
                    faults.add(input.place(), cause)?;
                    return faults.require_none().map(|()| piles);
                }
            };
            match classify(place, &bytes, &records) {
                Ok(Some((heading::TYPE, text)))
                    if piles.own_model.is_none() && piles.by_type.is_empty() =>
                {
                    let own = heading::read(text).with_context(|| place.to_string())?;
                    records.extend(record_names(&own.whole));
                    piles.own_model = Some(own);
                }
                Ok(Some((heading::TYPE, _))) => {
                    faults.add(place, "only the first line can be a model")?
                }
                Ok(Some((name, text))) => piles.add(name, place, text)?,
                Ok(None) => {}
                Err(cause) => faults.add_unreadable(place, cause, &bytes)?,
            }
            if lines % 10_000 == 0 {
                report(Progress::Read { lines });
            }
        }
        Ok(piles)
    }

    pub fn add(&mut self, name: &str, place: Place, text: &str) -> Result<()> {
        if let Some(pile) = self.of(name) {
            return pile.add(place, text);
        }
        let file = tempfile::tempfile().context("cannot make a temporary file")?;
        let pile = Pile { file: BufWriter::new(file), lines: 0 };
        self.by_type.entry(name.to_owned()).or_insert(pile).add(place, text)
    }

    pub fn of(&mut self, name: &str) -> Option<&mut Pile> {
        self.by_type.get_mut(name)
    }

    pub fn types(&self) -> impl Iterator<Item = &str> {
        self.by_type.keys().map(String::as_str)
    }

    pub fn lines(&self) -> u64 {
        self.by_type.values().map(|pile| pile.lines).sum()
    }
}

pub fn record_names(declaration: &Declaration) -> impl Iterator<Item = String> {
    declaration.types.iter().filter(|it| it.record.is_some()).map(|it| it.name.clone())
}

/// Its type and its text. `None` for a blank record.
fn classify<'a>(
    place: Place,
    bytes: &'a [u8],
    records: &'a [String],
) -> Result<Option<(&'a str, &'a str)>> {
    let text = str::from_utf8(bytes).map_err(|_| anyhow!(text_file::NOT_UTF8))?;
    // Files that were joined together have a byte-order mark at the start of each.
    let text = text.trim_start_matches('\u{feff}').trim();
    if text.is_empty() {
        return Ok(None);
    }
    let line = Line::parse(place, text)?;
    let name = match line.text("type")? {
        Some(heading::TYPE) => heading::TYPE,
        _ => {
            let names = Kind::all()
                .map(|it| -> &str { it.name() })
                .chain(records.iter().map(String::as_str));
            line.required("type", |line, key| line.one_of(key, &Vec::from_iter(names)))?
        }
    };
    Ok(Some((name, text)))
}

impl Pile {
    fn add(&mut self, Place { line, item }: Place, json: &str) -> Result<()> {
        self.lines += 1;
        // It is valid JSON, so no line end is inside a text.
        let json = json.replace('\n', " ");
        writeln!(self.file, "{line} {item} {json}").context("cannot write a temporary file")
    }

    /// From its start, each time.
    pub fn batches(&mut self) -> Result<impl Iterator<Item = Result<Vec<Line>>> + use<>> {
        self.file.rewind().context("cannot write a temporary file")?;
        let mut file = BufReader::new(self.file.get_ref().try_clone()?);
        Ok(std::iter::from_fn(move || next_batch(&mut file).transpose()))
    }
}

fn next_batch(pile: &mut impl BufRead) -> Result<Option<Vec<Line>>> {
    let (mut lines, mut bytes, mut text) = (Vec::new(), 0, String::new());
    while lines.len() < BATCH_LINES && bytes < BATCH_BYTES && pile.read_line(&mut text)? > 0 {
        let mut parts = text.splitn(3, ' ');
        let mut part = || parts.next().context("a temporary file is damaged");
        let place = Place { line: part()?.parse()?, item: part()?.parse()? };
        lines.push(Line::parse(place, part()?)?);
        bytes += text.len();
        text.clear();
    }
    Ok(Some(lines).filter(|lines| !lines.is_empty()))
}
