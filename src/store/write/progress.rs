//! Which of a request's writes are done: in this attempt and, under an idempotency key, in earlier ones.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use chrono::TimeDelta;
use uuid::Uuid;

use super::{SentInvitation, Session};
use crate::auth::token;
use crate::clock;
use crate::error::{Error, Result};
use crate::policy::Ground;
use crate::store::Scope;
use crate::store::db::Sql;
use crate::store::model::Record;

const REMEMBERED_FOR: TimeDelta = TimeDelta::hours(24);

#[derive(Default)]
pub struct Progress {
    /// The root mutations that have begun, through the whole batch.
    steps: AtomicI64,
    last_committed_step: AtomicI64,
    key: OnceLock<IdempotencyKey>,
}

/// Keyed digests of the header and of what the request asks for.
pub struct IdempotencyKey {
    pub key: [u8; 32],
    pub request: [u8; 32],
}

/// What an earlier attempt wrote.
pub struct Written {
    pub subject: Option<Uuid>,
}

/// The row that a write's result is about, if that is not the one in its log entry.
pub trait Subject {
    fn subject(&self) -> Option<Uuid> {
        None
    }
}

impl Progress {
    pub fn use_key(&self, key: IdempotencyKey) {
        self.key.get_or_init(|| key);
    }

    pub fn begin_step(&self) {
        self.steps.fetch_add(1, Relaxed);
    }

    pub fn step(&self) -> i64 {
        self.steps.load(Relaxed)
    }

    pub fn has_committed_after(&self, step: i64) -> bool {
        self.last_committed_step.load(Relaxed) > step
    }

    pub fn note_commit(&self) {
        self.last_committed_step.store(self.step(), Relaxed);
    }
}

impl Scope {
    /// What this step did in an earlier attempt. A key that was used for something else is a conflict.
    pub async fn written_before(&self) -> Result<Option<Written>> {
        let Some(sql) = self.attempt() else { return Ok(None) };
        let sql = sql.text(
            "SELECT request_digest = $4, subject_id FROM idempotent_writes \
             WHERE company_id = $1 AND caller_id = $2 AND key_digest = $3 AND expires_at > $6 \
               AND (step = $5 OR request_digest <> $4) LIMIT 1",
        );
        let read = |row: &crate::store::db::Row| Ok((row.get::<bool>(0)?, row.get(1)?));
        match self.link().rows(&sql, read).await?.pop() {
            None => Ok(None),
            Some((true, subject)) => self.link().synced().await.map(|()| Some(Written { subject })),
            Some((false, _)) => Err(Error::Conflict),
        }
    }

    /// The same for each attempt at this step under one idempotency key, and else new.
    pub fn step_id(&self) -> Uuid {
        let Some(IdempotencyKey { key, request }) = self.progress().key.get() else {
            return Uuid::now_v7();
        };
        let (caller, step) = (&self.caller, self.progress().step());
        let hash = token::hash(&format!(
            "{key:?} {request:?} {:?} {:?} {step}",
            caller.id(),
            caller.company_id
        ));
        Uuid::from_slice(&hash[..16]).unwrap_or_default()
    }

    /// Under the lock, since two attempts may run at once.
    pub(super) async fn require_first_attempt(&self) -> Result<()> {
        self.written_before().await?.map_or(Ok(()), |_| Err(Error::Conflict))
    }

    pub(super) async fn record_attempt(&self, subject: Option<Uuid>) -> Result<()> {
        let Some(sql) = self.attempt() else { return Ok(()) };
        let sql = sql.with(subject).with(clock::now() + REMEMBERED_FOR).text(
            "INSERT INTO idempotent_writes \
               (company_id, caller_id, key_digest, request_digest, step, subject_id, expires_at) \
             VALUES ($1, $2, $3, $4, $5, $7, $8) \
             ON CONFLICT (caller_id, company_id, key_digest, step) DO UPDATE \
               SET request_digest = $4, subject_id = $7, expires_at = $8 \
               WHERE idempotent_writes.expires_at <= $6",
        );
        if self.link().change(&sql).await? == 1 { Ok(()) } else { Err(Error::Conflict) }
    }

    /// With the key, the request, the step and the time as `$3` to `$6`. What strangers may do too
    /// has no key: that `requestPasswordReset` was recorded would tell that its address is known.
    fn attempt(&self) -> Option<Sql> {
        let (progress, policy) = (self.progress(), &self.access().policy);
        let IdempotencyKey { key, request } = progress.key.get()?;
        (self.caller.company_id.is_some() && policy.ground(self.operation)? != Ground::Public).then(
            || {
                self.link()
                    .sql()
                    .with(self.caller.company_id)
                    .with(self.caller.id())
                    .with(*key)
                    .with(*request)
                    .with(progress.step())
                    .with(clock::now())
            },
        )
    }
}

impl Subject for Uuid {
    fn subject(&self) -> Option<Uuid> {
        Some(*self)
    }
}

impl Subject for Arc<Record> {
    fn subject(&self) -> Option<Uuid> {
        Some(self.id())
    }
}

impl Subject for SentInvitation {
    fn subject(&self) -> Option<Uuid> {
        Some(self.invitation.id())
    }
}

impl Subject for () {}
impl Subject for Scope {}
impl Subject for Session {}

/// A row, and the keys of the files that went.
impl Subject for (Uuid, Vec<String>) {
    fn subject(&self) -> Option<Uuid> {
        Some(self.0)
    }
}
