//! Stores a data file type by type, in one transaction.

use std::collections::{BTreeSet, HashMap};
use std::io::Read;

use anyhow::Result;
use entity::{Named, company, user};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::Kind;
use super::batch::Batch;
use super::faults::Faults;
use super::first_load::FirstLoad;
use super::line::Line;
use super::piles::{Pile, Piles, record_names};
use super::steps::{Step, steps};
use crate::store::db::{Fetch, Link};
use crate::store::model::Model;
use crate::store::{Store, remodel};
use crate::{address, clock, input, text_file};

/// PostgreSQL would plan for tables that are still empty, and scan them whole as they grow.
const BY_INDEX_ONLY: &str = "SET LOCAL enable_seqscan = off; SET LOCAL enable_hashjoin = off; \
    SET LOCAL enable_mergejoin = off";
const LARGE_CACHE: &str = "PRAGMA cache_size = -120000";

pub enum Progress {
    Read { lines: u64 },
    Stored { lines: u64, of: u64 },
    Indexing,
}

pub struct Imported {
    /// How many records there were of each type.
    pub counts: Vec<(&'static str, u64)>,
    pub warnings: BTreeSet<String>,
}

/// A file that has been read, for a transaction that has made room for it.
pub(super) struct Load {
    pub model: &'static Model,
    pub piles: Piles,
    pub faults: Faults,
    pub warnings: BTreeSet<String>,
    pub is_dry_run: bool,
}

impl Store {
    /// Brings the database up to the store's model too. It does all or nothing.
    pub async fn import(&self, input: impl Read, report: impl FnMut(Progress)) -> Result<Imported> {
        self.import_lines(input, false, report).await
    }

    /// A dry run does the same, and takes it back.
    pub async fn import_lines(
        &self,
        input: impl Read,
        is_dry_run: bool,
        mut report: impl FnMut(Progress),
    ) -> Result<Imported> {
        let (mut faults, mut warnings) = (Faults::default(), BTreeSet::new());
        let (link, wanted) = (&self.link(), self.model().declaration);
        let known = remodel::stored(link).await?.whole;
        let records = record_names(wanted).chain(record_names(&known)).collect();
        let piles = Piles::sort(text_file::decoded(input)?, records, &mut faults, &mut report)?;
        let room = remodel::begin_import(link, wanted, piles.own_model.as_ref()).await?;
        if !room.added.is_empty() {
            let names = room.added.join(", ");
            warnings
                .insert(format!("the model lacks these, so they are stored as left out: {names}"));
        }
        let model = Model::declared(&room.declaration);
        self.load(link, Load { model, piles, faults, warnings, is_dry_run }, report).await
    }

    /// Ends the transaction.
    pub(super) async fn load(
        &self,
        link: &Link,
        Load { model, mut piles, mut faults, mut warnings, is_dry_run }: Load,
        mut report: impl FnMut(Progress),
    ) -> Result<Imported> {
        let (mut stored, total, now) = (0, piles.lines(), clock::now());
        if total == 0 {
            warnings.insert("the file holds no records".to_owned());
        }
        let steps = steps(model, &piles)?;
        link.script(if link.is_postgres() { BY_INDEX_ONLY } else { LARGE_CACHE }).await?;
        if let Some(users) = piles.of(Kind::User.name()) {
            refuse_look_alikes(link, users, &mut faults).await?;
        }
        let filled = steps.iter().filter_map(|(_, step)| step.table());
        let mut first_load = FirstLoad::begin(link, model, filled.collect(), total).await?;
        let mut counts = Vec::new();
        for (name, step) in steps {
            let Some(pile) = piles.of(name) else { continue };
            let companies = company::Entity::find().fetch_all(link).await?;
            let profiles: HashMap<_, _> =
                companies.into_iter().map(|it| (it.id, it.profile)).collect();
            let is_storing = !matches!(step, Step::References(_));
            for lines in pile.batches()? {
                let lines = lines?;
                let batch = Batch {
                    store: self,
                    model,
                    link,
                    now,
                    profiles: &profiles,
                    stored_ids: first_load.as_mut().map(|it| &mut it.ids),
                    faults: &mut faults,
                    warnings: &mut warnings,
                    checks: Default::default(),
                    mentions: Vec::new(),
                };
                step.take(batch, &lines).await?;
                stored += if is_storing { lines.len() as u64 } else { 0 };
                report(Progress::Stored { lines: stored, of: total });
            }
            counts.extend(is_storing.then_some((name, pile.lines)));
        }
        faults.require_none()?;
        if let Some(first_load) = first_load {
            report(Progress::Indexing);
            first_load.finish(link).await?;
        }
        link.script(&analysis(model, link.is_postgres())).await?;
        link.end(!is_dry_run).await?;
        Ok(Imported { counts, warnings })
    }
}

/// PostgreSQL may hold other tables than ours.
fn analysis(model: &Model, postgres: bool) -> String {
    let links = ["project_members", "message_mentions"];
    let tables = model.types().map(|it| it.table).chain(links).map(|it| format!("\"{it}\""));
    let tables = if postgres { Vec::from_iter(tables).join(", ") } else { String::new() };
    format!("ANALYZE {tables}")
}

/// Holds the file's addresses against the users who were there before it. Among themselves they
/// may look alike, since an export can hold such a pair.
async fn refuse_look_alikes(link: &Link, users: &mut Pile, faults: &mut Faults) -> Result<()> {
    if user::Entity::find().fetch_one(link).await?.is_none() {
        return Ok(());
    }
    let likeness = |line: &Line| {
        let email = input::email("email", line.text("email").ok()??).ok()?;
        Some((line.place, address::likeness(&email), line.id("id").ok()??))
    };
    for lines in users.batches()? {
        let wanted = Vec::from_iter(lines?.iter().filter_map(likeness));
        let alike = user::Column::EmailLikeness.is_in(wanted.iter().map(|(_, it, _)| it));
        let stored = user::Entity::find().filter(alike).fetch_all(link).await?;
        let stored: HashMap<_, _> =
            stored.into_iter().map(|it| (it.email_likeness, it.id)).collect();
        for (place, likeness, id) in wanted {
            if let Some(user) = stored.get(&likeness).filter(|user| **user != id) {
                let taken = "the `email`, or one that looks like it, is already taken";
                faults.add(place, format_args!("{taken} by the user {user}"))?;
            }
        }
    }
    Ok(())
}
