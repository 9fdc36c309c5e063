//! Deletes an archived company with all that is its own. Users belong to no company, and stay.

use anyhow::{Result, ensure};
use entity::{CompanyStatus, Named, job};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use uuid::Uuid;

use crate::clock;
use crate::store::db::{self, Link, Lock};
use crate::store::model::{Datum, Kind, Model};
use crate::store::operator::stored_company;
use crate::store::read::Attachment;
use crate::store::{Store, jobs, live, remodel};

/// Each before those that it refers to. The database takes assignments, mentions and invitations'
/// mail with them, and services' keys and idempotency keys with the company.
const TABLES: [&str; 6] =
    ["messages", "projects", "clients", "invitations", "activity", "memberships"];
const FILES_AT_A_TIME: usize = 1000;

impl Store {
    /// Its name, if it can be deleted.
    pub async fn deletable_company(&self, id: Uuid) -> Result<String> {
        name_if_archived(&self.link(), id).await
    }

    /// Returns its name and the keys of its files, whose deletion is now queued.
    pub async fn delete_company(&self, id: Uuid) -> Result<(String, Vec<String>)> {
        let link = &self.link();
        link.begin(Lock::Platform).await?;
        let name = name_if_archived(link, id).await?;
        let model = Model::declared(&remodel::stored(link).await?.whole);

        // Mail spells its lane without hyphens. A file that already waits to go must still go.
        let lanes = job::Column::Lane.is_in([id.to_string(), id.simple().to_string()]);
        let others = job::Column::Kind.ne(jobs::Kind::FileDeletion.name());
        job::Entity::delete_many().filter(lanes).filter(others).exec(link).await?;
        let (keys, now) = (file_keys(link, model, id).await?, clock::now());
        for keys in keys.chunks(FILES_AT_A_TIME) {
            db::insert(link, keys.iter().map(|key| jobs::file_deletion(key, now))).await?;
        }

        let tables = model.records().map(|of| of.table).chain(TABLES);
        let deletions = tables.map(|it| format!("DELETE FROM \"{it}\" WHERE company_id = $1"));
        let last = [
            "UPDATE sessions SET company_id = NULL WHERE company_id = $1",
            "DELETE FROM companies WHERE id = $1",
        ];
        for statement in deletions.chain(last.map(String::from)) {
            link.change(&link.sql().with(id).text(statement)).await?;
        }
        live::announce(link, &[live::Event::Rights { company: Some(id), user: None }]).await?;
        link.end(true).await?;
        Ok((name, keys))
    }

    /// Takes its deletion off the queue.
    pub async fn note_file_deleted(&self, key: &str) -> Result<()> {
        let done = job::Entity::delete_many().filter(is_file_deletion());
        done.filter(job::Column::Target.eq(key)).exec(&self.link()).await?;
        Ok(())
    }

    /// How many of a company's files wait in the queue.
    pub async fn files_to_delete(&self, company: Uuid) -> Result<i64> {
        let link = &self.link();
        let waiting = link.sql().with(jobs::Kind::FileDeletion.name()).with(company.to_string());
        let waiting = waiting.text("SELECT count(*) FROM jobs WHERE kind = $1 AND lane = $2");
        Ok(link.first(&waiting).await?.unwrap_or(0))
    }
}

fn is_file_deletion() -> sea_orm::sea_query::Expr {
    job::Column::Kind.eq(jobs::Kind::FileDeletion.name())
}

async fn name_if_archived(link: &Link, id: Uuid) -> Result<String> {
    let company = stored_company(link, id).await?;
    ensure!(
        company.status == CompanyStatus::Archived,
        "{:?} is {}; archive it first, with `fieldgate company status {id} archived`",
        company.name,
        company.status.name()
    );
    Ok(company.name)
}

async fn file_keys(link: &Link, model: &Model, company: Uuid) -> Result<Vec<String>> {
    let texts = async |column: &str, from: &str| {
        let query =
            format!("SELECT {column} FROM {from} WHERE company_id = $1 AND {column} IS NOT NULL");
        link.rows(&link.sql().with(company).text(query), |row| row.get::<String>(0)).await
    };
    let mut keys = texts("file_key", "messages").await?;
    for of in model.types() {
        for field in of.fields.iter().filter(|it| matches!(it.kind, Kind::File)) {
            let files = texts(field.sql, of.from).await?.into_iter().map(Datum::from);
            keys.extend(files.filter_map(|it| Some(Attachment::parts(&it)?.0.to_owned())));
        }
    }
    Ok(keys)
}
