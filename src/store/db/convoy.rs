//! The listeners of one event read the same rows, each under their own rule. Statements that differ
//! only in their caller go as one, which runs the whole text once for each caller.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use tokio::sync::oneshot;
use uuid::Uuid;

use super::connection::Command;
use super::row::Batch;
use super::{Database, Link, Param, Row, Sql};
use crate::error::Result;
use crate::turns::Party;

/// Where a scope's statement has its caller.
const CALLER: usize = 1;
/// No rider's budget is charged for these. With more, each reads for themselves.
const MOST_BYTES_PER_RIDER: usize = 32 << 10;

#[derive(Default)]
pub struct Convoys(Mutex<HashMap<Party, Weak<Convoy>>>);

/// It lasts, and keeps its connection, while anyone rides in it.
pub struct Convoy {
    pub link: Link,
    waiting: Mutex<Vec<Group>>,
}

struct Group {
    sql: Sql,
    callers: Vec<Option<Uuid>>,
    answers: Vec<oneshot::Sender<Result<Batch>>>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Convoy {
    pub fn of(database: &Arc<Database>, party: Party) -> Arc<Self> {
        let mut all = locked(&database.convoys.0);
        all.get(&party).and_then(Weak::upgrade).unwrap_or_else(|| {
            let link = Link::new(database.clone(), party);
            let convoy = Arc::new(Self { link, waiting: Mutex::default() });
            all.retain(|_, other| other.strong_count() > 0);
            all.insert(party, Arc::downgrade(&convoy));
            convoy
        })
    }

    /// The rows of this caller. `None` if they have to run the statement themselves.
    pub async fn ride(self: &Arc<Self>, sql: &Sql) -> Result<Option<Batch>> {
        let Some(Param::Id(caller)) = sql.params.get(CALLER) else { return Ok(None) };
        let (answer, answered) = oneshot::channel();
        self.board(sql, *caller, answer);
        answered.await.ok().transpose()
    }

    fn board(
        self: &Arc<Self>,
        sql: &Sql,
        caller: Option<Uuid>,
        answer: oneshot::Sender<Result<Batch>>,
    ) {
        let mut waiting = locked(&self.waiting);
        if waiting.is_empty() {
            // On a task of its own, since any rider may hang up.
            tokio::spawn(self.clone().drive());
        }
        match waiting.iter_mut().find(|group| is_alike(&group.sql, sql)) {
            Some(group) => {
                group.callers.push(caller);
                group.answers.push(answer);
            }
            None => waiting.push(Group {
                sql: sql.clone(),
                callers: vec![caller],
                answers: vec![answer],
            }),
        }
    }

    async fn drive(self: Arc<Self>) {
        // Those who were woken together board first.
        tokio::task::yield_now().await;
        let groups = std::mem::take(&mut *locked(&self.waiting));
        for group in groups.into_iter().filter(|group| group.callers.len() > 1) {
            self.read(group).await;
        }
    }

    async fn read(&self, Group { mut sql, callers, mut answers }: Group) {
        let mut batches = Vec::from_iter(callers.iter().map(|_| Some(Batch::default())));
        sql.params[CALLER] = Param::OptionalIds(callers);
        sql.text = format!(
            "SELECT own.*, rider.n FROM unnest($2) WITH ORDINALITY AS rider (id, n) \
             CROSS JOIN LATERAL ({} OFFSET 0) own",
            for_each_rider(&sql.text)
        );
        let mut hand_out = |row: &Row| {
            let width = row.slots.len().saturating_sub(1);
            let number = row.get::<i64>(width).map_or(0, |number| number as usize);
            if let Some(own) = batches.get_mut(number.wrapping_sub(1))
                && let Some(batch) = own
            {
                (0..width).for_each(|index| batch.push(row.raw(index).ok().flatten()));
                batch.end_row();
                own.take_if(|batch| batch.weight() > MOST_BYTES_PER_RIDER);
            }
            true
        };
        let all_gone = futures_util::future::join_all(answers.iter_mut().map(|it| it.closed()));
        let outcome = tokio::select! {
            biased;
            outcome = self.link.run(Command::Sql(&sql), &mut hand_out) => outcome,
            _ = all_gone => return,
        };
        for (answer, batch) in answers.into_iter().zip(batches) {
            if let Some(own) = outcome.clone().map(|_| batch).transpose() {
                let _ = answer.send(own);
            }
        }
    }
}

fn is_alike(one: &Sql, other: &Sql) -> bool {
    one.params.len() == other.params.len()
        && one.params[..CALLER] == other.params[..CALLER]
        && one.params[CALLER + 1..] == other.params[CALLER + 1..]
        && one.text == other.text
}

/// Puts the rider in the place of `$2`, but not of `$20`. A text holds no value of a user's.
fn for_each_rider(text: &str) -> String {
    let mut parts = text.split("$2");
    let mut whole = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let is_other = part.starts_with(|next: char| next.is_ascii_digit());
        whole.extend([if is_other { "$2" } else { "rider.id" }, part]);
    }
    whole
}
