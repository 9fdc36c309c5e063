//! Hears the events of all instances through PostgreSQL's LISTEN, and reconnects by itself.

use std::sync::Arc;
use std::time::Duration;

use tokio::time::{sleep, timeout};

use super::{CHANNEL, Event, Hub};
use crate::error::{Error, Result};
use crate::store::Store;
use crate::store::db::{Connection, Database};

/// After this long without an event the connection is tried, since a dead one is silent too.
const QUIET: Duration = Duration::from_secs(5);
const PATIENCE: Duration = Duration::from_secs(3);
const RETRY: Duration = Duration::from_millis(250);

impl Store {
    /// Returns once events arrive. They keep arriving for as long as the runtime lives.
    pub async fn listen(&self) -> Result<()> {
        if self.database.is_postgres() {
            let mut listener = connect(&self.database).await?;
            if listener.seems_pooled().await? {
                tracing::warn!(
                    "a pooler or a proxy answers for the database. If it pools by transaction, \
                     requests fail and events are lost until --direct-database-url names \
                     PostgreSQL itself"
                );
            }
            tokio::spawn(keep_listening(self.hub.clone(), self.database.clone(), listener));
        }
        // Only a warning depends on it, so a file system without locks is no reason to stop.
        if self.database.mark_as_served().unwrap_or(false) {
            tracing::warn!(
                "another server uses this SQLite file, and each one's subscribers miss the \
                 other's events. Several instances need PostgreSQL"
            );
        }
        Ok(())
    }
}

async fn connect(database: &Database) -> Result<Connection> {
    let mut listener = database.direct.connect().await?;
    let listen = async {
        let channel = listener.first::<String>(&format!("SELECT {CHANNEL}")).await?;
        listener.script(&format!("LISTEN {}", channel.unwrap_or_default())).await
    };
    timeout(PATIENCE, listen).await.map_err(Error::unavailable)?.map(|()| listener)
}

async fn keep_listening(hub: Hub, database: Arc<Database>, mut listener: Connection) {
    loop {
        let Err(error) = relay(&hub, &mut listener).await;
        tracing::warn!("the database is away, so subscribers are disconnected: {error}");
        hub.set_deaf(true);
        database.drop_idle_connections();
        listener = loop {
            match connect(&database).await {
                Ok(listener) => break listener,
                Err(_) => sleep(RETRY).await,
            }
        };
        hub.set_deaf(false);
        tracing::info!("the database is back");
    }
}

async fn relay(hub: &Hub, listener: &mut Connection) -> Result<std::convert::Infallible> {
    let mut commit = String::new();
    loop {
        let Ok(received) = timeout(QUIET, listener.notification()).await else {
            timeout(PATIENCE, listener.script("SELECT 1")).await.map_err(Error::unavailable)??;
            continue;
        };
        let received = received?;
        let mut part = received.trim_start_matches(|c: char| c.is_ascii_digit()).chars();
        let is_last = part.next() != Some(super::MORE);
        commit += part.as_str();
        if is_last {
            // An event of another version that we cannot read is a missed event.
            let events = serde_json::from_str::<Vec<Event>>(&std::mem::take(&mut commit));
            hub.publish(&events.map_err(Error::internal)?);
        }
    }
}
