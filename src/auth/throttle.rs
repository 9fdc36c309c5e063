//! Limits password guesses. A guess is counted before it is checked and given back if it was
//! right, so that aliases, batches and parallel requests do not multiply them.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use moka::sync::Cache;
use tokio::sync::Mutex;

use super::token::{self, TokenHash};
use crate::error::{Error, Result};

const WINDOW: Duration = Duration::from_secs(60);
const TRACKED_PAIRS: u64 = 100_000;

pub struct Throttle {
    allowed: usize,
    failures: Cache<(TokenHash, IpAddr), Arc<Mutex<Vec<Instant>>>>,
}

impl Throttle {
    /// With 0 there is no limit.
    pub fn new(allowed: usize) -> Self {
        let failures = Cache::builder().max_capacity(TRACKED_PAIRS).time_to_idle(WINDOW * 2);
        let failures = failures.eviction_policy(moka::policy::EvictionPolicy::lru()).build();
        Self { allowed, failures }
    }

    /// Runs `guess`, unless this account has failed too often from this address.
    pub async fn attempt<T>(
        &self,
        account: &str,
        address: IpAddr,
        guess: impl Future<Output = Result<Option<T>>>,
    ) -> Result<Option<T>> {
        if self.allowed == 0 {
            return guess.await;
        }
        let failures = self.failures.get_with((token::hash(account), address), Arc::default);
        // One guess at a time for a pair, so right passwords in parallel never use up the count.
        let mut failures = failures.lock().await;
        failures.retain(|failure| failure.elapsed() < WINDOW);
        if let Some(oldest) = failures.first().filter(|_| failures.len() >= self.allowed) {
            return Err(Error::TooManyAttempts(WINDOW.saturating_sub(oldest.elapsed())));
        }
        failures.push(Instant::now());
        let outcome = guess.await;
        if !matches!(outcome, Ok(None)) {
            failures.pop();
        }
        outcome
    }
}
