//! The events that wait for a service. A company is a lane, and a row a target.

use chrono::TimeDelta;
use entity::job;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use uuid::Uuid;

use super::{Job, Kind, new_job};
use crate::clock;
use crate::error::Result;
use crate::store::Store;
use crate::store::db::{Fetch, Lock};

pub const RETRIED_FOR: TimeDelta = TimeDelta::days(3);
/// Until then one that has failed can be sent again.
const KEPT_FOR: TimeDelta = TimeDelta::days(30);

pub struct Backlog {
    pub service: String,
    pub waiting: i64,
    pub failed: i64,
    pub oldest: Vec<Job>,
}

/// To be inserted. Its id is the `webhook-id`.
pub fn delivery(service: &'static str, company: Uuid, row: Uuid, payload: String) -> Job {
    let job = new_job(Kind::Delivery(service), company.to_string(), &row.to_string());
    Job { payload, expires_at: Some(job.created_at + KEPT_FOR), ..job }
}

impl Store {
    /// Of each service that has any, whether or not the policy still has it.
    pub async fn backlogs(&self, shown: u64) -> Result<Vec<Backlog>> {
        let mut backlogs = Vec::new();
        for (kind, waiting, failed) in self.count_jobs().await? {
            let Some(service) = kind.strip_prefix(Kind::DELIVERY) else { continue };
            let jobs = job::Entity::find().filter(job::Column::Kind.eq(&kind));
            let oldest =
                jobs.order_by_asc(job::Column::Id).limit(shown).fetch_all(&self.link()).await?;
            backlogs.push(Backlog { service: service.to_owned(), waiting, failed, oldest });
        }
        Ok(backlogs)
    }

    /// Makes all that waits or has failed due now, as if it were new. Returns how many.
    pub async fn retry_deliveries(&self, service: &'static str) -> Result<u64> {
        let (link, now) = (self.link(), clock::now());
        let sql =
            link.sql().with(Kind::Delivery(service).name()).with(now).with(now + KEPT_FOR).text(
                "UPDATE jobs SET due_at = $2, failure = NULL, attempts = 0, expires_at = $3, \
             created_at = $2, updated_at = $2 WHERE kind = $1",
            );
        link.transaction(Lock::Nothing, link.change(&sql)).await
    }
}
