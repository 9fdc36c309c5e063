//! The bounds on one request and on one caller. Each is a setting, and a refusal names it.

use std::time::Duration;

#[derive(Clone, Copy)]
pub struct Limits {
    pub body_bytes: usize,
    pub upload_bytes: u64,
    pub response_bytes: usize,
    pub depth: usize,
    pub fields: usize,
    pub batch: usize,
    pub rows: usize,
    pub request_time: Duration,
    /// Requests a minute. 0 is no limit.
    pub rate: u32,
    pub subscriptions_per_user: usize,
    pub subscription_backlog: usize,
}

/// What the operations of one request have used up so far.
#[derive(Default)]
pub struct Usage {
    pub fields: usize,
    pub rows: usize,
}
