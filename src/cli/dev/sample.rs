//! The folder's sample data, and the password of its personas.

use std::fs::File;
use std::path::Path;

use anyhow::{Context, Result};

use crate::auth::{password, token};
use crate::cli::app_folder::SAMPLE_DATA;
use crate::cli::personas::{Persona, SharedPassword};
use crate::store::Store;

/// Nobody real has an address there.
const SAMPLE_DOMAIN: &str = "@example.com";

/// Loads the sample data, if there is any, into a database that is empty. All its users become
/// personas, also where it is an export that has another database's hashes.
pub async fn fill(store: &Store) -> Result<SharedPassword> {
    let password = own_password(store).await?;
    if Path::new(SAMPLE_DATA).exists() && store.is_empty().await? {
        let import = async { store.import(File::open(SAMPLE_DATA)?, |_| {}).await };
        let imported =
            import.await.with_context(|| format!("nothing was imported from {SAMPLE_DATA}"))?;
        imported.warnings.iter().for_each(|warning| tracing::warn!("{SAMPLE_DATA}: {warning}"));
        store.give_password_to_all(&password.hash).await?;
        tracing::info!("loaded {SAMPLE_DATA} into the empty database");
    }
    Ok(password)
}

/// With the sample users who were added since.
pub async fn personas(store: &Store, password: &SharedPassword) -> Result<Vec<Persona>> {
    store.give_password_to_new(&password.hash, SAMPLE_DOMAIN).await?;
    password.personas(store).await
}

/// Random for each database, since that or its export may one day be served to the world.
async fn own_password(store: &Store) -> Result<SharedPassword> {
    let mut text = token::to_hex(&store.secret("persona password").await?);
    text.truncate(32);
    let offer = password::hash(text.clone()).await?;
    let hash = store.secret_or("persona password hash", offer.into_bytes()).await?;
    Ok(SharedPassword { text, hash: String::from_utf8(hash)? })
}
