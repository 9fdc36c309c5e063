//! Choosing the next job, leasing it, and recording how it went.

use std::time::Duration;

use entity::job;
use sea_orm::EntityTrait;

use super::{Job, Pace, Terms};
use crate::auth::token;
use crate::clock::{self, Time};
use crate::error::Result;
use crate::store::db::{Fetch, Link, Lock, Sql};

/// If an instance dies during a job, another takes it after this long.
pub const LEASE: Duration = Duration::from_secs(60);

/// What this instance is busy with, and so takes no further job for.
pub struct Busy<'a> {
    pub lanes: Vec<&'a str>,
    pub targets: Vec<&'a str>,
}

pub async fn next(link: &Link, terms: &Terms, busy: &Busy<'_>) -> Result<Option<Job>> {
    loop {
        let now = clock::now();
        let in_turn = link.first::<uuid::Uuid>(&in_turn(link.sql(), terms, busy, now)).await?;
        let Some(id) = in_turn else { return Ok(None) };
        let job = job::Entity::find_by_id(id).fetch_one(link).await?;
        // Another instance may have been quicker.
        let Some(job) = job.filter(|job| job.due_at.is_some_and(|due| due <= now)) else {
            continue;
        };
        if link.transaction(Lock::Nothing, lease(link, terms, &job, now)).await? {
            return Ok(Some(Job { attempts: job.attempts + 1, ..job }));
        }
    }
}

/// It steps from lane to lane in the index and looks at the first job of each, so a long lane
/// costs the others nothing.
fn in_turn(sql: Sql, terms: &Terms, busy: &Busy, now: Time) -> Sql {
    let mut sql = sql.with(terms.kind.name()).with(now).with(terms.lane_pace.horizon(now));
    let mut none_of = |column: &str, values: &[&str]| {
        let conditions = values.iter().map(|it| format!(" AND {column} <> {}", sql.bind(*it)));
        conditions.collect::<String>()
    };
    let (idle_lane, idle_target) =
        (none_of("l.lane", &busy.lanes), none_of("target", &busy.targets));
    let lanes = "SELECT lane FROM jobs WHERE kind = $1 AND due_at IS NOT NULL";
    sql.text(format!(
        "WITH RECURSIVE lanes (lane) AS ( \
           SELECT ({lanes} ORDER BY lane LIMIT 1) UNION ALL \
           SELECT ({lanes} AND lane > l.lane ORDER BY lane LIMIT 1) \
           FROM lanes l WHERE l.lane IS NOT NULL) \
         SELECT j.id FROM lanes l \
         JOIN jobs j ON j.id = ( \
           SELECT id FROM jobs WHERE kind = $1 AND lane = l.lane AND due_at <= $2 \
           AND (expires_at IS NULL OR expires_at > $2){idle_target} ORDER BY due_at LIMIT 1) \
         LEFT JOIN paces p ON p.name = $1 || ' ' || l.lane \
         WHERE coalesce(p.spent_until, 0) <= $3{idle_lane} \
         ORDER BY j.urgent DESC, coalesce(p.spent_until, 0), j.due_at LIMIT 1"
    ))
}

/// The paces that a job counts against, by name. A lane always has one, which records its turn.
fn paces(terms: &Terms, job: &Job) -> Vec<(String, Pace)> {
    let lane = format!("{} {}", job.kind, job.lane);
    if job.urgent {
        return vec![(lane, Pace::UNLIMITED)];
    }
    // Within its lane, so that no lane can spend another's. Hashed, since it may be an address.
    let target = token::to_hex(&token::hash(&format!("{lane} {}", job.target)));
    let target = Some((target, terms.target_pace)).filter(|(_, pace)| *pace != Pace::UNLIMITED);
    [(lane, terms.lane_pace)].into_iter().chain(target).collect()
}

/// False if another instance has the job, or if it has been put off until its pace allows it.
async fn lease(link: &Link, terms: &Terms, job: &Job, now: Time) -> Result<bool> {
    let paces = paces(terms, job);
    for (name, pace) in &paces {
        if let Some(later) = pace.reopens(link, name, now).await? {
            return reschedule(link, job, later, job.attempts).await.map(|_| false);
        }
    }
    let leased = reschedule(link, job, now + LEASE, job.attempts + 1).await?;
    for (name, pace) in paces.iter().filter(|_| leased) {
        pace.spend(link, name, now).await?;
    }
    Ok(leased)
}

/// False if the job has been withdrawn, given up or leased again since it was read.
async fn reschedule(link: &Link, job: &Job, due_at: Time, attempts: i64) -> Result<bool> {
    let sql = link.sql().with(job.id).with(job.attempts).with(due_at).with(attempts);
    let sql = sql.with(clock::now()).text(
        "UPDATE jobs SET due_at = $3, attempts = $4, updated_at = $5 \
         WHERE id = $1 AND attempts = $2 AND due_at IS NOT NULL",
    );
    Ok(link.change(&sql).await? == 1)
}

pub async fn finish(link: &Link, job: &Job) -> Result<()> {
    let sql = link.sql().with(job.id).text("DELETE FROM jobs WHERE id = $1");
    link.transaction(Lock::Nothing, link.change(&sql)).await.map(drop)
}

/// A try that failed costs no allowance, or an outage would go on delaying jobs after its end.
pub async fn retry(link: &Link, terms: &Terms, job: &Job, pause: Duration) -> Result<()> {
    let work = async {
        reschedule(link, job, clock::now() + pause, job.attempts).await?;
        for (name, pace) in paces(terms, job) {
            pace.refund(link, &name).await?;
        }
        Ok(())
    };
    link.transaction(Lock::Nothing, work).await
}

/// The row stays until it expires, to show the failure.
pub async fn give_up(link: &Link, terms: &Terms, job: &Job, failure: &str) -> Result<()> {
    let payload = if terms.holds_secrets { "" } else { &job.payload };
    let sql = link.sql().with(job.id).with(failure).with(payload).with(clock::now()).text(
        "UPDATE jobs SET due_at = NULL, failure = $2, payload = $3, updated_at = $4 WHERE id = $1",
    );
    link.transaction(Lock::Nothing, link.change(&sql)).await.map(drop)
}
