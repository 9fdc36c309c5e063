//! Keeps connections. None is pinged: a dead one shows when it is next used.

use deadpool::managed::{self, Metrics, PoolError, RecycleResult};

use super::connection::{Connection, Target};
use crate::error::{Error, Result};

pub type Pooled = managed::Object<Connector>;

pub struct Pool(managed::Pool<Connector>);

pub struct Connector {
    pub target: Target,
    pub behind_pooler: bool,
    /// Runs on each new connection.
    pub set_up: Option<String>,
}

impl managed::Manager for Connector {
    type Type = Connection;
    type Error = Error;

    async fn create(&self) -> Result<Connection> {
        let mut connection = self.target.connect().await?;
        if let Some(set_up) = &self.set_up {
            connection.script(set_up).await?;
        }
        Ok(if self.behind_pooler { connection.behind_pooler() } else { connection })
    }

    async fn recycle(&self, _: &mut Connection, _: &Metrics) -> RecycleResult<Error> {
        Ok(())
    }
}

impl Pool {
    pub fn new(connector: Connector, size: usize) -> anyhow::Result<Self> {
        // The connection that was used last has the warmest caches.
        let pool = managed::Pool::builder(connector).queue_mode(managed::QueueMode::Lifo);
        Ok(Self(pool.max_size(size).build()?))
    }

    pub async fn get(&self) -> Result<Pooled> {
        // Boxed, or every statement's future would have room for opening a connection.
        Box::pin(self.0.get()).await.map_err(|error| match error {
            PoolError::Backend(cause) => Error::unavailable(cause),
            other => Error::unavailable(other),
        })
    }

    pub fn take_idle(&self) -> Vec<Connection> {
        self.0.retain(|_, _| false).removed
    }
}
