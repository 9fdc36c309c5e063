//! The keys and signing secrets of services.

use anyhow::bail;
use chrono::TimeDelta;
use entity::{secret, service_key};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};
use uuid::Uuid;

use super::stored_company;
use crate::auth::token;
use crate::clock;
use crate::error::Result;
use crate::store::db::{self, Fetch, Link, Lock};
use crate::store::{Scope, Store, live};

/// How long a secret goes on signing beside the one that has replaced it.
const OVERLAP: TimeDelta = TimeDelta::days(1);

fn secret_name(service: &str) -> String {
    format!("service {service}")
}

fn replaced_name(service: &str) -> String {
    format!("service {service}, replaced")
}

impl Store {
    /// Returns its id, and the key, which is not stored.
    pub async fn add_service_key(
        &self,
        service: &str,
        company_id: Option<Uuid>,
    ) -> anyhow::Result<(Uuid, String)> {
        let (link, key, now) = (self.link(), token::generate_service_key()?, clock::now());
        if let Some(id) = company_id {
            stored_company(&link, id).await?;
        }
        let row = service_key::Model {
            id: Uuid::now_v7(),
            service: service.to_owned(),
            company_id,
            key_hash: token::hash(&key).to_vec(),
            last_used_at: None,
            created_at: now,
            updated_at: now,
        };
        link.transaction(Lock::Nothing, db::insert(&link, [row.clone()])).await?;
        Ok((row.id, key))
    }

    pub async fn service_keys(&self) -> Result<Vec<service_key::Model>> {
        let keys = service_key::Entity::find().order_by_asc(service_key::Column::Id);
        keys.fetch_all(&self.link()).await
    }

    /// It waits for the writes that are under way, so none with this key commits afterwards.
    pub async fn revoke_service_key(&self, id: Uuid) -> anyhow::Result<()> {
        let link = self.link();
        let work = async {
            let deleted = service_key::Entity::delete_by_id(id).exec(&link).await?;
            live::announce(&link, &[live::Event::Rights { company: None, user: Some(id) }]).await?;
            Ok(deleted.rows_affected)
        };
        match link.transaction(Lock::Platform, work).await? {
            0 => bail!("no key has the id {id}; `fieldgate service keys` lists them"),
            _ => Ok(()),
        }
    }

    /// A request goes on without it, as it must while the database is read-only.
    pub(in crate::store) async fn note_use_of_key(&self, id: Uuid) {
        let link = self.link();
        let sql = link.sql().with(id).with(clock::now());
        let sql = sql.text("UPDATE service_keys SET last_used_at = $2 WHERE id = $1");
        if let Err(error) = link.transaction(Lock::Nothing, link.change(&sql)).await {
            tracing::debug!("the use of a key was not noted: {error}");
        }
    }

    /// The current one first. They are read each time, so a rotation needs no reload.
    pub async fn signing_secrets(&self, service: &str) -> Result<Vec<Vec<u8>>> {
        let stored = stored_secrets(&self.link(), service).await?;
        self.or_first_secret(stored, service).await
    }

    async fn or_first_secret(&self, stored: Vec<Vec<u8>>, service: &str) -> Result<Vec<Vec<u8>>> {
        if stored.is_empty() {
            Ok(vec![self.secret(&secret_name(service)).await?])
        } else {
            Ok(stored)
        }
    }

    pub async fn rotate_secret(&self, service: &str) -> Result<()> {
        let link = self.link();
        let names =
            link.sql().with(secret_name(service)).with(replaced_name(service)).with(clock::now());
        let keep = names.clone().text(
            "INSERT INTO secrets (name, value, created_at, updated_at) \
             SELECT $2, value, created_at, $3 FROM secrets WHERE name = $1 \
             ON CONFLICT (name) DO UPDATE SET value = excluded.value, updated_at = $3",
        );
        let renew = names.with(token::random_bytes()?);
        let renew = renew.text("UPDATE secrets SET value = $4, updated_at = $3 WHERE name = $1");
        let work = async { link.change(&keep).await.and(link.change(&renew).await) };
        link.transaction(Lock::Nothing, work).await.map(drop)
    }
}

impl Scope {
    /// On the request's own connection.
    pub async fn signing_secrets(&self, service: &str) -> Result<Vec<Vec<u8>>> {
        let stored = stored_secrets(self.link(), service).await?;
        self.release_connection().await;
        self.store().or_first_secret(stored, service).await
    }
}

async fn stored_secrets(link: &Link, service: &str) -> Result<Vec<Vec<u8>>> {
    let current = secret_name(service);
    let named = secret::Column::Name.is_in([current.clone(), replaced_name(service)]);
    let mut found = secret::Entity::find().filter(named).fetch_all(link).await?;
    found.retain(|it| it.name == current || it.updated_at + OVERLAP > clock::now());
    found.sort_by_key(|it| it.name != current);
    Ok(found.into_iter().map(|it| it.value).collect())
}
