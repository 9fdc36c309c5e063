//! Sorts the lines by type into temporary files, then stores them type by type in one transaction.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Read, Seek, Write};

use anyhow::{Context, Result, anyhow, ensure};
use entity::{Named, company};
use sea_orm::EntityTrait;

use super::batch::Batch;
use super::first_load::FirstLoad;
use super::line::Line;
use super::{Kind, people, work};
use crate::store::Store;
use crate::store::db::Lock;
use crate::{clock, text_file};

const BATCH_LINES: usize = 1000;
const BATCH_BYTES: usize = 8 << 20;
const MAX_LINE_BYTES: u64 = 4 << 20;

/// PostgreSQL would plan for tables that are still empty, and scan them whole as they grow.
const BY_INDEX_ONLY: &str = "SET LOCAL enable_seqscan = off; SET LOCAL enable_hashjoin = off; \
    SET LOCAL enable_mergejoin = off";
const LARGE_CACHE: &str = "PRAGMA cache_size = -120000";

pub enum Progress {
    Read { lines: u64 },
    Stored { lines: u64, of: u64 },
    Indexing,
}

/// The lines of one type, each after its number.
struct Pile {
    file: BufWriter<File>,
    lines: u64,
}

impl Store {
    /// Stores all or nothing. Returns how many lines there were of each type.
    pub async fn import(
        &self,
        input: impl Read,
        mut report: impl FnMut(Progress),
    ) -> Result<Vec<(Kind, u64)>> {
        let piles = sort_by_kind(text_file::decoded(input)?, &mut report)?;
        let counts: Vec<_> = Kind::all().zip(piles.iter().map(|pile| pile.lines)).collect();
        let (mut stored, total) = (0, counts.iter().map(|(_, lines)| lines).sum());

        let (link, now) = (&self.link(), clock::now());
        link.begin(Lock::Import).await?;
        link.script(if link.is_postgres() { BY_INDEX_ONLY } else { LARGE_CACHE }).await?;
        let mut first_load = FirstLoad::begin(link, total).await?;
        for (kind, pile) in Kind::all().zip(piles).filter(|(_, pile)| pile.lines > 0) {
            let companies = company::Entity::find().all(link).await?;
            let profiles: HashMap<_, _> =
                companies.into_iter().map(|it| (it.id, it.profile)).collect();
            let mut file = pile.file.into_inner()?;
            file.rewind()?;
            let mut file = BufReader::new(file);
            while let lines @ [_, ..] = &next_batch(&mut file)?[..] {
                let batch = Batch {
                    store: self,
                    link,
                    now,
                    profiles: &profiles,
                    stored_ids: first_load.as_mut().map(|it| &mut it.ids),
                    checks: Default::default(),
                    mentions: Vec::new(),
                };
                store_batch(kind, batch, lines).await?;
                stored += lines.len() as u64;
                report(Progress::Stored { lines: stored, of: total });
            }
        }
        if let Some(first_load) = first_load {
            report(Progress::Indexing);

            first_load.finish(link).await?;
        }
        link.script("ANALYZE").await?;
        link.end(true).await?;
        Ok(counts)
    }
}

async fn store_batch(kind: Kind, batch: Batch<'_>, lines: &[Line]) -> Result<()> {
    let taken = "the id is already taken";
    match kind {
        Kind::Company => batch.store(lines, taken, people::company).await,
        Kind::User => {
            batch.store(lines, "the `email` or `identity` is already taken", people::user).await
        }
        Kind::Membership => {
            batch.store(lines, "this membership exists already", people::membership).await
        }
        Kind::Client => batch.store(lines, taken, work::client).await,
        Kind::Project => batch.store(lines, taken, work::project).await,
        Kind::ProjectMember => {
            batch.store(lines, "this projectMember exists already", work::project_member).await
        }
        Kind::Message => {
            batch.store(lines, "the file's `key` is already taken", work::message).await
        }
        Kind::Invitation => {
            batch.store(lines, "the token is already taken", people::invitation).await
        }
        Kind::Activity => batch.store(lines, taken, work::activity).await,
    }
}

fn sort_by_kind(mut input: impl BufRead, report: &mut impl FnMut(Progress)) -> Result<Vec<Pile>> {
    let new_pile = |_| Ok(Pile { file: BufWriter::new(tempfile::tempfile()?), lines: 0 });
    let mut piles = Kind::all()
        .map(new_pile)
        .collect::<Result<Vec<_>>>()
        .context("cannot make a temporary file")?;
    let mut bytes = Vec::new();
    for number in 1.. {
        bytes.clear();
        if input.by_ref().take(MAX_LINE_BYTES).read_until(b'\n', &mut bytes)? == 0 {
            break;
        }
        if let Some((kind, text)) =
            classify(number, &bytes).with_context(|| format!("line {number}"))?
        {
            let pile = &mut piles[kind as usize];
            writeln!(pile.file, "{number} {text}").context("cannot write a temporary file")?;
            pile.lines += 1;
        }
        if number % 10_000 == 0 {
            report(Progress::Read { lines: number });
        }
    }
    Ok(piles)
}

/// `None` for a blank line.
fn classify(number: u64, bytes: &[u8]) -> Result<Option<(Kind, &str)>> {
    ensure!(
        (bytes.len() as u64) < MAX_LINE_BYTES,
        "this line is longer than {MAX_LINE_BYTES} bytes"
    );
    let text = str::from_utf8(bytes).map_err(|_| anyhow!(text_file::NOT_UTF8))?;
    // Files that were joined together have a byte-order mark at the start of each.
    match text.trim_start_matches('\u{feff}').trim() {
        "" => Ok(None),
        text => Ok(Some((Line::parse(number, text)?.required("type", Line::choice)?, text))),
    }
}

fn next_batch(pile: &mut impl BufRead) -> Result<Vec<Line>> {
    let (mut lines, mut bytes, mut text) = (Vec::new(), 0, String::new());
    while lines.len() < BATCH_LINES && bytes < BATCH_BYTES && pile.read_line(&mut text)? > 0 {
        let (number, json) = text.split_once(' ').context("a temporary file is damaged")?;
        lines.push(Line::parse(number.parse()?, json)?);
        bytes += text.len();
        text.clear();
    }
    Ok(lines)
}
