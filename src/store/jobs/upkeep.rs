//! Counting the queue, and deleting the rows that have expired.

use std::time::Instant;

use uuid::Uuid;

use crate::clock::{self, Time};
use crate::error::Result;
use crate::store::Store;
use crate::store::db::Lock;

/// Few enough that no writer waits long behind them.
const ROWS_PER_DELETE: usize = 500;

/// A table, the time from which a row's age counts, and which rows age at all.
const HISTORY: [(&str, &str, &str); 2] =
    [("activity", "created_at", "TRUE"), ("invitations", "expires_at", "used_at IS NULL")];

impl Store {
    /// Each kind that has jobs: how many wait or run, and how many have been given up.
    pub async fn count_jobs(&self) -> Result<Vec<(String, i64, i64)>> {
        let link = self.link();
        let sql =
            "SELECT kind, count(due_at), count(failure) FROM jobs GROUP BY kind ORDER BY kind";
        link.rows(&link.sql().text(sql), |row| Ok((row.get(0)?, row.get(1)?, row.get(2)?))).await
    }

    pub async fn delete_expired(&self) -> Result<()> {
        let (link, now) = (self.link(), clock::now());
        let expired = ["sessions", "password_resets", "jobs", "idempotent_writes"].map(|table| {
            link.sql().with(now).text(format!("DELETE FROM {table} WHERE expires_at <= $1"))
        });
        let rested = link.sql().with(now.timestamp_micros());
        let rested = rested.text("DELETE FROM paces WHERE spent_until <= $1");
        for sql in expired.into_iter().chain([rested]) {
            link.transaction(Lock::Nothing, link.change(&sql)).await?;
        }
        Ok(())
    }

    /// Deletes the activity from before a time, and the invitations that had expired by then, and
    /// counts them. It goes company by company, as the indexes do.
    pub async fn delete_history(&self, before: Time) -> Result<u64> {
        let mut deleted = 0;
        for (table, time, ages) in HISTORY {
            let companies: Vec<Uuid> = {
                let link = self.link();
                let sql = link.sql().with(before).text(format!(
                    "SELECT co.id FROM companies co WHERE \
                     (SELECT min({time}) FROM {table} WHERE company_id = co.id AND {ages}) < $1"
                ));
                link.rows(&sql, |row| row.get(0)).await?
            };
            // The outer test holds for an invitation that was sent again meanwhile.
            let is_old = format!("{ages} AND {time} < $2");
            let some = format!(
                "DELETE FROM {table} WHERE {is_old} AND id IN (SELECT id FROM {table} \
                 WHERE company_id = $1 AND {is_old} ORDER BY {time} LIMIT {ROWS_PER_DELETE})"
            );
            for company in companies {
                while let count @ 1.. = self.delete_some(&some, company, before).await? {
                    deleted += count;
                }
            }
        }
        Ok(deleted)
    }

    /// Then rests for as long as that took, so that other writers have half the time at least.
    async fn delete_some(&self, statement: &str, company: Uuid, before: Time) -> Result<u64> {
        let (link, started) = (self.link(), Instant::now());
        let sql = link.sql().with(company).with(before).text(statement);
        let count = link.transaction(Lock::Nothing, link.change(&sql)).await?;
        drop(link);
        tokio::time::sleep(started.elapsed()).await;
        Ok(count)
    }
}
