//! A thousand lines at a time: their ids and references are checked against the database, which
//! by then holds every line that they may refer to.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result, bail};
use entity::{Profile, message_mention};
use sea_orm::{EntityTrait, IntoActiveModel, ModelTrait};
use uuid::Uuid;

use super::line::Line;
use super::seen::Seen;
use crate::clock::Time;
use crate::store::Store;
use crate::store::db::{self, Link};

/// `node` finds a row by its id alone, so an id is unique across all of these.
pub const TABLES_WITH_IDS: [&str; 7] =
    ["companies", "users", "clients", "projects", "messages", "invitations", "activity"];

pub struct Batch<'a> {
    pub store: &'a Store,
    pub link: &'a Link,
    pub now: Time,
    pub profiles: &'a HashMap<Uuid, Profile>,
    /// All the ids in the database, where they are known.
    pub stored_ids: Option<&'a mut Seen>,
    pub checks: Checks,
    pub mentions: Vec<message_mention::Model>,
}

/// What can only be checked in the database, each with its line's number.
#[derive(Default)]
pub struct Checks {
    new_ids: Vec<(u64, Uuid)>,
    references: Vec<Reference>,
    /// A project and a user, who must be a member of its company.
    pub assignments: Vec<(u64, Uuid, Uuid)>,
}

struct Reference {
    line: u64,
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

impl Batch<'_> {
    pub fn new_id(&mut self, line: &Line) -> Result<Uuid> {
        let id = line.required("id", Line::id)?;
        self.checks.new_ids.push((line.number, id));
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
        self.checks.references.push(Reference { line: line.number, key, table, id, company });
    }

    /// `clash` says what it means when the database has such a row already.
    pub async fn store<M>(
        mut self,
        lines: &[Line],
        clash: &str,
        parse: impl AsyncFn(&mut Self, &Line) -> Result<Parsed<M>>,
    ) -> Result<()>
    where
        M: ModelTrait + IntoActiveModel<<M::Entity as EntityTrait>::ActiveModel>,
    {
        let (store, mut keys, mut models) = (self.store, Vec::new(), Vec::new());
        for line in lines {
            let in_words = |error: anyhow::Error| {
                error.downcast().map_or_else(|it| it, |it| store.in_words(it))
            };
            let parsed = parse(&mut self, line).await.map_err(in_words);
            let Parsed { key, model } = parsed.with_context(|| format!("line {}", line.number))?;
            keys.push(key);
            models.push(model);
        }
        self.check_new_ids().await?;
        self.check_references().await?;
        self.check_assignments().await?;
        let mut stored = db::insert_new(self.link, models).await?;
        if let Some((line, _)) = lines.iter().zip(&keys).find(|(_, key)| !stored.remove(*key)) {
            bail!("line {}: {clash}", line.number);
        }
        Ok(db::insert(self.link, self.mentions).await?)
    }

    async fn check_new_ids(&mut self) -> Result<()> {
        let mut ids: Vec<_> = self.checks.new_ids.iter().map(|(_, id)| *id).collect();
        if let Some(stored) = &mut self.stored_ids {
            ids.retain(|id| stored.add(*id));
        }
        let exists = TABLES_WITH_IDS
            .map(|table| format!("(SELECT 1 FROM {table} t WHERE t.id = k.id) IS NOT NULL"));
        let mut sql = self.link.sql();
        let text = format!("SELECT k.id FROM {} WHERE {}", sql.keys(&ids), exists.join(" OR "));
        let taken = self.link.rows(&sql.text(text), |row| row.get::<Uuid>(0)).await?;
        let mut taken = HashSet::<Uuid>::from_iter(taken);
        match self.checks.new_ids.iter().find(|(_, id)| !taken.insert(*id)) {
            Some((line, id)) => bail!("line {line}: the id {id} is already taken"),
            None => Ok(()),
        }
    }

    async fn check_references(&self) -> Result<()> {
        for (table, owner) in
            [("users", "id"), ("clients", "company_id"), ("projects", "company_id")]
        {
            let references = self.checks.references.iter().filter(|it| it.table == table);
            let ids: Vec<_> = references.clone().map(|reference| reference.id).collect();
            let owners: HashMap<_, _> =
                self.pairs(table, "id", owner, &ids).await?.into_iter().collect();
            for Reference { line, key, id, company, .. } in references {
                match owners.get(id) {
                    None => bail!("line {line}: `{key}` refers to nothing: {id}"),
                    Some(owner) if company.is_some_and(|company| company != *owner) => {
                        bail!("line {line}: `{key}` refers into another company: {id}")
                    }
                    Some(_) => {}
                }
            }
        }
        Ok(())
    }

    async fn check_assignments(&self) -> Result<()> {
        let assignments = &self.checks.assignments;
        let (projects, users): (Vec<_>, Vec<_>) = assignments.iter().map(|it| (it.1, it.2)).unzip();
        let companies: HashMap<_, _> =
            self.pairs("projects", "id", "company_id", &projects).await?.into_iter().collect();
        let members: HashSet<_> =
            self.pairs("memberships", "user_id", "company_id", &users).await?.into_iter().collect();
        let is_member = |project, user| {
            companies.get(&project).is_some_and(|it| members.contains(&(user, *it)))
        };
        match assignments.iter().find(|(_, project, user)| !is_member(*project, *user)) {
            Some((line, _, user)) => {
                bail!("line {line}: the user {user} is not a member of the project's company")
            }
            None => Ok(()),
        }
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
            "SELECT k.id, t.{value} FROM {} CROSS JOIN {table} t WHERE t.{key} = k.id",
            sql.keys(ids)
        );
        Ok(self.link.rows(&sql.text(text), |row| Ok((row.get(0)?, row.get(1)?))).await?)
    }
}
