//! Reads the rights of the subscribers that an event has woken, a company at a time.

use std::collections::HashMap;
use std::sync::Arc;

use tokio::sync::{mpsc, oneshot};
use uuid::Uuid;

use crate::error::{Error, Result};
use crate::store::db::Link;
use crate::store::{Caller, Credential, Scope, Store};

/// Small enough that the rights of the last in a batch are still fresh when their event is sent.
const BATCH: usize = 128;

struct Question {
    credential: Credential,
    company: Uuid,
    answer: oneshot::Sender<Result<Caller>>,
}

/// Every answer is read after its question was asked. Nothing is cached.
pub struct RightsReader {
    store: Arc<Store>,
    questions: mpsc::UnboundedSender<Question>,
}

impl RightsReader {
    pub fn start(store: Arc<Store>) -> Self {
        let (questions, waiting) = mpsc::unbounded_channel();
        tokio::spawn(answer(store.clone(), waiting));
        Self { store, questions }
    }

    /// The caller as they are now, in this company and no other.
    pub async fn scope(
        &self,
        credential: Credential,
        company: Option<Uuid>,
        max_bytes: usize,
    ) -> Result<Scope> {
        let (answer, answered) = oneshot::channel();
        let question = Question { credential, company: company.unwrap_or_default(), answer };
        self.questions.send(question).map_err(Error::internal)?;
        let caller = answered.await.map_err(Error::internal)??;
        Ok(self.store.bind(Link::new(self.store.database.clone()), caller, max_bytes))
    }
}

async fn answer(store: Arc<Store>, mut waiting: mpsc::UnboundedReceiver<Question>) {
    let mut batch = Vec::new();
    while waiting.recv_many(&mut batch, BATCH).await > 0 {
        let mut by_company: HashMap<Uuid, Vec<Question>> = HashMap::new();
        for question in batch.drain(..) {
            by_company.entry(question.company).or_default().push(question);
        }
        let link = Link::new(store.database.clone());
        for (company, questions) in by_company {
            let credentials: Vec<_> =
                questions.iter().map(|question| question.credential).collect();
            let read = Caller::read_many(&link, store.policy(), &credentials, company).await;
            for (index, question) in questions.into_iter().enumerate() {
                let caller =
                    read.as_ref().map(|callers| callers[index].clone()).map_err(Error::clone);
                // The subscription may have ended meanwhile.
                let _ = question.answer.send(caller);
            }
        }
    }
}
