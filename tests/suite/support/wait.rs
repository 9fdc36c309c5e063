//! Waiting for a condition, so that no test sleeps for a fixed time.

use std::time::{Duration, Instant};

/// Long enough for a debug build on a busy machine; only a failing test waits this long.
pub(super) const PATIENCE: Duration = Duration::from_secs(60);

/// Polls until `check` gives a value, and fails with `what` if it never does.
pub async fn eventually<T>(what: &str, check: impl AsyncFnMut() -> Option<T>) -> T {
    poll(check).await.unwrap_or_else(|| panic!("gave up waiting for {what}"))
}

pub(super) async fn poll<T>(mut check: impl AsyncFnMut() -> Option<T>) -> Option<T> {
    let deadline = Instant::now() + PATIENCE;
    while Instant::now() < deadline {
        if let Some(value) = check().await {
            return Some(value);
        }
        tokio::time::sleep(Duration::from_millis(15)).await;
    }
    None
}
