//! Whether a pooler's URL and the direct one lead to the same tables.

use super::Target;
use crate::error::{Error, Result};

/// A lock that is held by one way can be felt by the other only within one database. Nothing here
/// is left behind in the pooler's sessions.
pub async fn lead_to_same_tables(pooled: &Target, direct: &Target) -> Result<bool> {
    let lock = getrandom::u64().map_err(Error::internal)? >> 1;
    let (mut holder, mut other) =
        (direct.connect().await?, pooled.connect().await?.behind_pooler());
    let schema = "quote_nullable(current_schema())";
    let held = format!("SELECT {schema} WHERE pg_try_advisory_lock({lock})");
    let felt = format!("SELECT {schema} WHERE NOT pg_try_advisory_xact_lock({lock})");
    let ours = holder.first::<String>(&held).await?;
    other.script("BEGIN").await?;
    let theirs = other.first::<String>(&felt).await?;
    other.script("ROLLBACK").await?;
    tokio::join!(holder.close(), other.close());
    Ok(ours.is_some() && ours == theirs)
}
