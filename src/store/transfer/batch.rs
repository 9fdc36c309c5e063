//! A thousand lines at a time: their ids and references are checked against the database, which
//! by then holds every line that they may refer to.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fmt::Display;
use std::mem::take;

use anyhow::{Context, Result};
use entity::{Profile, message_mention};
use sea_orm::{EntityTrait, IntoActiveModel, ModelTrait};
use uuid::Uuid;

use super::faults::{About, Faults, Place};
use super::line::Line;
use super::seen::Seen;
use crate::clock::Time;
use crate::error;
use crate::store::Store;
use crate::store::db::{self, Link};
use crate::store::model::Model;
use crate::store::write::Draft;

pub struct Batch<'a> {
    pub store: &'a Store,
    /// All that is stored, under the names that the lines use.
    pub model: &'static Model,
    pub link: &'a Link,
    pub now: Time,
    pub profiles: &'a HashMap<Uuid, Profile>,
    /// All the ids in the database, where they are known.
    pub stored_ids: Option<&'a mut Seen>,
    pub faults: &'a mut Faults,
    pub warnings: &'a mut BTreeSet<String>,
    pub checks: Checks,
    pub mentions: Vec<(Place, message_mention::Model)>,
}

/// What can only be checked in the database, each with its line's place.
#[derive(Default)]
pub struct Checks {
    new_ids: Vec<(Place, Uuid)>,
    references: Vec<Reference>,
    /// A project and a user, who must be a member of its company.
    pub assignments: Vec<(Place, Uuid, Uuid)>,
    /// The lines that cannot be stored.
    failed: HashSet<Place>,
}

struct Reference {
    place: Place,
    key: &'static str,
    table: &'static str,
    id: Uuid,
    company: Option<Uuid>,
}

/// A line as a row, with its primary key.
pub struct Parsed<M> {
    pub key: Vec<Uuid>,
    pub model: M,
}

pub trait Storable: Sized {
    /// Returns the keys of the rows that did not clash with stored ones.
    async fn insert_new(link: &Link, rows: Vec<Self>) -> error::Result<HashSet<Vec<Uuid>>>;
}

impl<M> Storable for M
where
    M: ModelTrait + IntoActiveModel<<M::Entity as EntityTrait>::ActiveModel>,
{
    async fn insert_new(link: &Link, rows: Vec<Self>) -> error::Result<HashSet<Vec<Uuid>>> {
        db::insert_new(link, rows).await
    }
}

impl Storable for Draft {
    async fn insert_new(link: &Link, rows: Vec<Self>) -> error::Result<HashSet<Vec<Uuid>>> {
        Self::insert_new(link, rows).await
    }
}

impl Batch<'_> {
    pub fn new_id(&mut self, line: &Line) -> Result<Uuid> {
        let id = line.required("id", Line::id)?;
        self.checks.new_ids.push((line.place, id));
        Ok(id)
    }

    pub fn company(&self, line: &Line) -> Result<(Uuid, Profile)> {
        let id = line.required("companyId", Line::id)?;
        let profile = self
            .profiles
            .get(&id)
            .with_context(|| format!("`companyId` refers to nothing: {id}"))?;
        Ok((id, *profile))
    }

    /// An optional reference, to a row that must be in `company` if one is given.
    pub fn reference(
        &mut self,
        line: &Line,
        key: &'static str,
        table: &'static str,
        company: Option<Uuid>,
    ) -> Result<Option<Uuid>> {
        Ok(line.id(key)?.inspect(|id| self.refer(line, key, table, *id, company)))
    }

    pub fn user(&mut self, line: &Line, key: &'static str) -> Result<Option<Uuid>> {
        self.reference(line, key, "users", None)
    }

    pub fn refer(
        &mut self,
        line: &Line,
        key: &'static str,
        table: &'static str,
        id: Uuid,
        company: Option<Uuid>,
    ) {
        self.checks.references.push(Reference { place: line.place, key, table, id, company });
    }

    /// `clash` says what it means when the database has such a row already.
    pub async fn store<M: Storable>(
        mut self,
        lines: &[Line],
        clash: &str,
        parse: impl AsyncFn(&mut Self, &Line) -> Result<Parsed<M>>,
    ) -> Result<()> {
        let (store, mut parsed) = (self.store, Vec::new());
        for line in lines {
            match parse(&mut self, line).await {
                Ok(row) => parsed.push((line.place, row)),
                Err(_) if self.is_of_lost_company(line) => self.skip(line.place),
                Err(cause) => self.fail(line.place, store.worded(cause))?,
            }
        }
        self.check_new_ids().await?;
        self.check_references().await?;
        self.check_assignments().await?;

        // The good lines are stored also after a fault, so that later ones can be checked.
        parsed.retain(|(place, _)| !self.checks.failed.contains(place));
        let (keys, models): (Vec<_>, Vec<_>) =
            parsed.into_iter().map(|(place, it)| ((place, it.key), it.model)).unzip();
        if !models.is_empty() {
            let mut stored = M::insert_new(self.link, models).await?;
            for (place, _) in keys.iter().filter(|(_, key)| !stored.remove(key)) {
                self.fail(*place, clash)?;
            }
        }
        let failed = &self.checks.failed;
        for line in lines.iter().filter(|line| failed.contains(&line.place)) {
            line.count_as_lost(self.faults);
        }
        self.mentions.retain(|(place, _)| !failed.contains(place));
        let mentions = Vec::from_iter(self.mentions.into_iter().map(|(_, mention)| mention));
        Ok(db::insert(self.link, mentions).await?)
    }

    fn fail(&mut self, place: Place, cause: impl Display) -> Result<()> {
        self.fail_about(place, About::Line, cause)
    }

    fn fail_about(&mut self, place: Place, about: About, cause: impl Display) -> Result<()> {
        let is_first = self.checks.failed.insert(place);
        if is_first { self.faults.add_about(place, about, cause) } else { Ok(()) }
    }

    /// Leaves out a line that only suffers from another's fault.
    fn skip(&mut self, place: Place) {
        self.checks.failed.insert(place);
    }

    fn is_of_lost_company(&self, line: &Line) -> bool {
        let is_lost = |id| !self.profiles.contains_key(&id) && self.faults.lost_ids.contains(&id);
        line.id("companyId").ok().flatten().is_some_and(is_lost)
    }

    async fn check_new_ids(&mut self) -> Result<()> {
        let mut ids: Vec<_> = self.checks.new_ids.iter().map(|(_, id)| *id).collect();
        if let Some(stored) = &mut self.stored_ids {
            ids.retain(|id| stored.add(*id));
        }
        // `node` finds a row by its id alone, so an id is unique across all these tables.
        let exists = |table| format!("(SELECT 1 FROM \"{table}\" t WHERE t.id = k.id) IS NOT NULL");
        let exists = Vec::from_iter(self.model.nodes().map(|it| exists(it.table)));
        let mut sql = self.link.sql();
        let text = format!("SELECT k.id FROM {} WHERE {}", sql.keys(&ids), exists.join(" OR "));
        let taken = self.link.rows(&sql.text(text), |row| row.get::<Uuid>(0)).await?;
        let mut taken = HashSet::<Uuid>::from_iter(taken);
        for (place, id) in take(&mut self.checks.new_ids) {
            if !taken.insert(id) {
                self.fail_about(
                    place,
                    About::Key("id"),
                    format_args!("the id {id} is already taken"),
                )?;
            }
        }
        Ok(())
    }

    pub async fn check_references(&mut self) -> Result<()> {
        let all = take(&mut self.checks.references);
        for table in BTreeSet::from_iter(all.iter().map(|it| it.table)) {
            let is_in_company = all.iter().any(|it| it.table == table && it.company.is_some());
            let owner = if is_in_company { "company_id" } else { "id" };
            let references = all.iter().filter(|it| it.table == table);
            let ids: Vec<_> = references.clone().map(|reference| reference.id).collect();
            let owners: HashMap<_, _> =
                self.pairs(table, "id", owner, &ids).await?.into_iter().collect();
            for &Reference { place, key, id, company, .. } in references {
                let cause = match owners.get(&id) {
                    None if self.faults.lost_ids.contains(&id) => {
                        self.skip(place);
                        continue;
                    }
                    None => "refers to nothing",
                    Some(owner) if company.is_some_and(|company| company != *owner) => {
                        "refers into another company"
                    }
                    Some(_) => continue,
                };
                self.fail_about(place, About::Key(key), format_args!("`{key}` {cause}: {id}"))?;
            }
        }
        Ok(())
    }

    async fn check_assignments(&mut self) -> Result<()> {
        let assignments = take(&mut self.checks.assignments);
        let (projects, users): (Vec<_>, Vec<_>) = assignments.iter().map(|it| (it.1, it.2)).unzip();
        let companies: HashMap<_, _> =
            self.pairs("projects", "id", "company_id", &projects).await?.into_iter().collect();
        let members: HashSet<_> =
            self.pairs("memberships", "user_id", "company_id", &users).await?.into_iter().collect();
        for (place, project, user) in assignments {
            match companies.get(&project).is_some_and(|it| members.contains(&(user, *it))) {
                true => {}
                false if self.faults.lost_members.contains(&user) => self.skip(place),
                false => {
                    let cause = format!("the user {user} is not a member of the project's company");
                    self.fail(place, cause)?;
                }
            }
        }
        Ok(())
    }

    /// `(key, value)` for each row of the table whose `key` is one of the ids.
    async fn pairs(
        &self,
        table: &str,
        key: &str,
        value: &str,
        ids: &[Uuid],
    ) -> Result<Vec<(Uuid, Uuid)>> {
        if ids.is_empty() {
            return Ok(Vec::new());
        }
        let mut sql = self.link.sql();
        let text = format!(
            "SELECT k.id, t.{value} FROM {} CROSS JOIN \"{table}\" t WHERE t.{key} = k.id",
            sql.keys(ids)
        );
        Ok(self.link.rows(&sql.text(text), |row| Ok((row.get(0)?, row.get(1)?))).await?)
    }
}
