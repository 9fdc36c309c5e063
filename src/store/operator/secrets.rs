//! Random keys that all instances share.

use entity::secret;
use sea_orm::EntityTrait;

use crate::auth::token;
use crate::clock;
use crate::error::{Error, Result};
use crate::store::Store;
use crate::store::db::{Fetch, Lock, Param};

impl Store {
    /// The first to ask makes it.
    pub async fn secret(&self, name: &str) -> Result<Vec<u8>> {
        self.secret_or(name, token::random_bytes()?.into()).await
    }

    /// The first offer is kept.
    pub async fn secret_or(&self, name: &str, offer: Vec<u8>) -> Result<Vec<u8>> {
        let link = self.link();
        let offer = link.sql().with(name).with(Param::Bytes(Some(offer))).with(clock::now()).text(
            "INSERT INTO secrets (name, value, created_at, updated_at) \
             VALUES ($1, $2, $3, $3) ON CONFLICT DO NOTHING",
        );
        link.transaction(Lock::Nothing, link.change(&offer)).await?;
        let stored = secret::Entity::find_by_id(name).fetch_one(&link).await?;
        stored.map(|secret| secret.value).ok_or(Error::NotFound)
    }
}
