//! What one request may cost. Every stage, from parsing to writing the response, charges the same
//! budget before it allocates, and the first charge that does not fit ends the request.

use std::pin::pin;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use strum::EnumCount;
use tokio::time::{Instant, timeout_at};

/// With aliases, arguments and directives, a field is seldom more tokens than this.
const TOKENS_PER_FIELD: usize = 12;
const MIN_TOKENS: usize = 15_000;
const STEPS_PER_TOKEN: usize = 16;
/// Fragments and variables can repeat an argument, but not past this many times the body's limit.
const ARGUMENT_REPEATS: usize = 4;
/// A row takes more room in memory than in a response.
const HELD_PER_RESPONSE_BYTE: usize = 2;
/// Of the built-in schema, GraphiQL's own query needs less than a tenth of this.
const MAX_SCHEMA_VALUES: usize = 1_000_000;
/// What a large schema gets for each field and enum value. GraphiQL needs about half.
const VALUES_PER_SCHEMA_MEMBER: usize = 20;
/// Aliases must not turn one request into a flood for a service.
const MAX_SERVICE_CALLS: usize = 50;
/// A commit's last inserts may wait for a lock until the database ends them, a little after a request's
/// time. Only one that has gone silent takes this much longer.
const COMMIT_PATIENCE: Duration = Duration::from_secs(30);
/// For the answer of a write that was committed at the last moment.
const ANSWER_GRACE: Duration = Duration::from_secs(1);

const TIME_SETTING: &str = "request-timeout-seconds";

/// The bounds on one request. Each is a setting, and a refusal names it.
#[derive(Clone, Copy)]
pub struct Limits {
    pub body_bytes: usize,
    pub upload_bytes: usize,
    pub response_bytes: usize,
    pub depth: usize,
    pub fields: usize,
    pub batch: usize,
    pub rows: usize,
    pub request_time: Duration,
}

#[derive(Clone, Copy, strum_macros::EnumCount)]
pub enum Cost {
    BodyBytes,
    /// Of one file.
    UploadBytes,
    /// Each use of an uploaded file.
    Files,
    Operations,
    Depth,
    /// Of one document.
    Tokens,
    /// What validating and planning look at, each time that they do.
    Steps,
    Fields,
    ArgumentBytes,
    /// That the page sizes allow.
    Rows,
    /// That introspection answers.
    SchemaValues,
    ServiceCalls,
    /// Rows, values and errors in memory.
    HeldBytes,
    ResponseBytes,
}

/// The setting that a request has run into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exceeded {
    pub setting: &'static str,
    pub value: usize,
}

pub struct Budget {
    pub limits: Limits,
    spent: [AtomicUsize; Cost::COUNT],
    exceeded: OnceLock<Exceeded>,
    schema_members: AtomicUsize,
    began: Instant,
    /// Microseconds after `began`. No work starts after the deadline.
    deadline: AtomicU64,
    /// Likewise. Work in hand goes on until then, if that is later.
    reprieve: AtomicU64,
}

impl Limits {
    /// For the operator's commands.
    pub const NONE: Self = Self {
        body_bytes: usize::MAX,
        upload_bytes: usize::MAX,
        response_bytes: usize::MAX,
        depth: usize::MAX,
        fields: usize::MAX,
        batch: usize::MAX,
        rows: usize::MAX,
        request_time: Duration::from_secs(86_400),
    };

    /// How much is allowed, and the setting that follows from.
    fn allowance(&self, cost: Cost) -> (usize, Exceeded) {
        let tokens = || self.fields.saturating_mul(TOKENS_PER_FIELD).max(MIN_TOKENS);
        let times = |setting, value: usize, factor: usize| {
            (value.saturating_mul(factor), Exceeded { setting, value })
        };
        let fields = Exceeded { setting: "max-fields", value: self.fields };
        match cost {
            Cost::BodyBytes => times("max-body-bytes", self.body_bytes, 1),
            Cost::ArgumentBytes => times("max-body-bytes", self.body_bytes, ARGUMENT_REPEATS),
            Cost::UploadBytes => times("max-upload-bytes", self.upload_bytes, 1),
            Cost::Files | Cost::Operations => times("max-batch", self.batch, 1),
            Cost::Depth => times("max-depth", self.depth, 1),
            Cost::Fields => (self.fields, fields),
            Cost::Tokens => (tokens(), fields),
            Cost::Steps => (tokens().saturating_mul(STEPS_PER_TOKEN), fields),
            Cost::Rows => times("max-rows", self.rows, 1),
            Cost::SchemaValues => (MAX_SCHEMA_VALUES, self.exceeded(Cost::Rows)),
            Cost::ServiceCalls => times("service-calls", MAX_SERVICE_CALLS, 1),
            Cost::ResponseBytes => times("max-response-bytes", self.response_bytes, 1),
            Cost::HeldBytes => {
                times("max-response-bytes", self.response_bytes, HELD_PER_RESPONSE_BYTE)
            }
        }
    }

    pub fn exceeded(&self, cost: Cost) -> Exceeded {
        self.allowance(cost).1
    }
}

impl Exceeded {
    pub fn is_time(self) -> bool {
        self.setting == TIME_SETTING
    }
}

impl Budget {
    pub fn new(limits: Limits) -> Arc<Self> {
        Arc::new(Self {
            limits,
            spent: Default::default(),
            exceeded: OnceLock::new(),
            schema_members: 0.into(),
            began: Instant::now(),
            deadline: micros(limits.request_time).into(),
            reprieve: 0.into(),
        })
    }

    pub fn left(&self, cost: Cost) -> usize {
        let mut allowed = self.limits.allowance(cost).0;
        if let Cost::SchemaValues = cost {
            allowed = allowed.max(VALUES_PER_SCHEMA_MEMBER * self.schema_members.load(Relaxed));
        }
        allowed.saturating_sub(self.spent[cost as usize].load(Relaxed))
    }

    /// Makes room to describe a schema of this many fields and enum values once.
    pub fn allow_for_schema(&self, members: usize) {
        self.schema_members.store(members, Relaxed);
    }

    /// For what is given back at once, or is measured by itself and does not add up.
    pub fn afford(&self, cost: Cost, amount: usize) -> Result<(), Exceeded> {
        if amount <= self.left(cost) {
            return Ok(());
        }
        Err(*self.exceeded.get_or_init(|| self.limits.exceeded(cost)))
    }

    pub fn charge(&self, cost: Cost, amount: usize) -> Result<(), Exceeded> {
        self.afford(cost, amount)?;
        self.spent[cost as usize].fetch_add(amount, Relaxed);
        Ok(())
    }

    /// Whether work that is in hand may go on.
    pub fn check(&self) -> Result<(), Exceeded> {
        self.check_by(self.cut_off())
    }

    /// Whether new work may start.
    pub fn check_before_start(&self) -> Result<(), Exceeded> {
        self.check_by(self.deadline.load(Relaxed))
    }

    /// Gives `work` up when the time is over, though never while it commits.
    pub async fn in_time<T, E: From<Exceeded>>(
        &self,
        work: impl Future<Output = Result<T, E>>,
    ) -> Result<T, E> {
        let mut work = pin!(work);
        loop {
            // A reprieve may end early, so it is looked at again soon.
            let reprieve = self.reprieve.load(Relaxed);
            let reprieve = if reprieve > 0 { reprieve.min(self.after(ANSWER_GRACE)) } else { 0 };
            let look = Duration::from_micros(self.deadline.load(Relaxed).max(reprieve));
            match timeout_at(self.began + look, &mut work).await {
                Ok(outcome) => return outcome,
                Err(_) => self.check()?,
            }
        }
    }

    /// A commit that was given up could still be stored, and nobody would be told of it.
    pub async fn committing<T>(&self, commit: impl Future<Output = T>) -> T {
        self.reprieve.store(self.after(self.limits.request_time + COMMIT_PATIENCE), Relaxed);
        let outcome = commit.await;
        self.reprieve.store(self.after(ANSWER_GRACE), Relaxed);
        outcome
    }

    /// For a transfer that ends by itself if it stands still.
    pub async fn off_the_clock<T>(&self, transfer: impl Future<Output = T>) -> T {
        self.reprieve.store(self.after(Limits::NONE.request_time), Relaxed);
        let outcome = transfer.await;
        self.reprieve.store(0, Relaxed);
        self.restart_clock();
        outcome
    }

    /// For a wait that has a time limit of its own. The request then has what it had left.
    pub async fn with_the_clock_stopped<T>(&self, wait: impl Future<Output = T>) -> T {
        let began = Instant::now();
        self.reprieve.store(self.after(Limits::NONE.request_time), Relaxed);
        let outcome = wait.await;
        self.deadline.fetch_add(micros(began.elapsed()), Relaxed);
        self.reprieve.store(0, Relaxed);
        outcome
    }

    /// For a transfer that is making progress.
    pub fn restart_clock(&self) {
        self.deadline.store(self.after(self.limits.request_time), Relaxed);
    }

    fn check_by(&self, end: u64) -> Result<(), Exceeded> {
        if self.after(Duration::ZERO) >= end {
            let value = self.limits.request_time.as_secs() as usize;
            self.exceeded.get_or_init(|| Exceeded { setting: TIME_SETTING, value });
        }
        self.exceeded.get().map_or(Ok(()), |exceeded| Err(*exceeded))
    }

    fn cut_off(&self) -> u64 {
        self.deadline.load(Relaxed).max(self.reprieve.load(Relaxed))
    }

    fn after(&self, later: Duration) -> u64 {
        micros(self.began.elapsed() + later)
    }
}

fn micros(time: Duration) -> u64 {
    time.as_micros() as u64
}
