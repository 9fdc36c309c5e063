//! What a server does besides answering.

use std::sync::Arc;
use std::time::Duration;

use chrono::TimeDelta;
use tokio::sync::Notify;

use super::options::Overlay;
use crate::clock;
use crate::graphql::Gateway;
use crate::store::Store;

const HOUSEKEEPING_PERIOD: Duration = Duration::from_secs(60);
const RETENTION_PERIOD: Duration = Duration::from_secs(3600);

/// One reload after the other, so that the file that was read last is the one in force.
pub async fn keep_reloading(gateway: Arc<Gateway>, overlay: Overlay, hung_up: Arc<Notify>) {
    loop {
        hung_up.notified().await;
        match async { gateway.reload(overlay.load()?).await }.await {
            Ok(()) => tracing::info!("policy reloaded"),
            Err(error) => {
                tracing::error!("policy not reloaded, the old one stays in force: {error:#}")
            }
        }
    }
}

/// Away from the start, since all but uploads works without the storage.
pub async fn check_storage(gateway: Arc<Gateway>) {
    if let Err(error) = gateway.services.files.check_writable().await {
        tracing::warn!("the storage cannot be written, so uploads may fail: {error}");
    }
}

pub async fn keep_house(gateway: Arc<Gateway>) {
    loop {
        gateway.forget_idle_callers();
        if let Err(error) = gateway.store.delete_expired().await {
            tracing::warn!("housekeeping will be tried again: {error}");
        }
        tokio::time::sleep(HOUSEKEEPING_PERIOD).await;
    }
}

/// Apart from the other housekeeping, since years of history take a while.
pub async fn keep_history_short(store: Arc<Store>, kept_for: TimeDelta) {
    loop {
        match store.delete_history(clock::now() - kept_for).await {
            Ok(0) => {}
            Ok(rows) => tracing::info!(rows, "deleted old activity and expired invitations"),
            Err(error) => tracing::warn!("deleting old activity will be tried again: {error}"),
        }
        tokio::time::sleep(RETENTION_PERIOD).await;
    }
}
