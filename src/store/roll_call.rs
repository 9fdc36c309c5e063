//! Looks up all the callers who are waiting, in one statement: requests that arrived together, or
//! the subscribers that an event woke. Each answer is read after its question was asked. Nothing is
//! cached, and nobody waits for a batch to fill.

use std::sync::Arc;

use futures_util::future::join_all;
use tokio::sync::{mpsc, oneshot};

use super::caller::{Ask, Found};
use super::db::{Database, Link};
use crate::error::{Error, Result};

/// Small enough that the rights of the last in a batch are still fresh when they are used.
const BATCH: usize = 128;

type Answer = oneshot::Sender<Result<Option<Found>>>;

pub struct RollCall(mpsc::UnboundedSender<(Ask, Answer)>);

impl RollCall {
    pub fn start(database: Arc<Database>) -> Self {
        let (questions, waiting) = mpsc::unbounded_channel();
        tokio::spawn(answer(database, waiting));
        Self(questions)
    }

    pub async fn find(&self, ask: Ask) -> Result<Option<Found>> {
        let (answer, answered) = oneshot::channel();
        self.0.send((ask, answer)).map_err(Error::internal)?;
        answered.await.map_err(Error::internal)?
    }
}

async fn answer(database: Arc<Database>, mut waiting: mpsc::UnboundedReceiver<(Ask, Answer)>) {
    let mut batch = Vec::new();
    while waiting.recv_many(&mut batch, BATCH).await > 0 {
        let (asks, mut answers): (Vec<_>, Vec<_>) = batch.drain(..).unzip();
        let link = Link::new(database.clone());
        // A connection that hangs must not hold up later callers once these have given up.
        let found = tokio::select! {
            biased;
            found = Found::find_all(&link, &asks) => found,
            _ = async { join_all(answers.iter_mut().map(Answer::closed)).await } => continue,
        };
        drop(link);
        let mut found = found.map(Vec::into_iter);
        for answer in answers {
            let own = found.as_mut().map(|all| all.next().flatten()).map_err(|error| error.clone());
            // Whoever asked may be gone.
            let _ = answer.send(own);
        }
    }
}
