//! The one way in, whatever the transport: prepare the operations, admit the caller, run them.

use std::num::NonZeroU32;
use std::sync::Arc;

use async_graphql::parser::types::OperationType;
use governor::{DefaultKeyedRateLimiter, Quota};
use tokio_util::task::TaskTracker;

use super::admission::{Client, Payer};
use super::define::{Context, Services};
use super::execute::{Engine, Executor};
use super::limits::Usage;
use super::request::{self, Documents, Plan};
use super::{Code, Limits, Operation, Refusal, Refusals, TrustedDocuments, write_refusals};
use crate::auth::oidc::{Identity, Provider};
use crate::error::{Error, Result};
use crate::files::Upload;
use crate::policy::Access;
use crate::store::Store;

pub struct Settings {
    pub limits: Limits,
    pub executor: Executor,
    pub introspection: bool,
    pub federation: bool,
    pub trusted_documents: Option<TrustedDocuments>,
    pub identity_provider: Option<Provider>,
}

pub struct Gateway {
    pub store: Arc<Store>,
    pub services: Arc<Services>,
    pub limits: Limits,
    /// Mutations and sockets, which a shutdown waits for.
    pub tasks: TaskTracker,
    pub(super) engine: Engine,

    documents: Documents,
    pub(super) identity_provider: Option<Provider>,
    pub(super) rate: Option<DefaultKeyedRateLimiter<Payer>>,
}

/// A request's operations, each ready to run or refused.
pub struct Prepared {
    pub(super) plans: Vec<Result<Plan, Refusals>>,
    is_batch: bool,
}

pub struct Answer {
    pub body: Vec<u8>,
    /// Every error in the body.
    pub refusals: Vec<Refusal>,
}

impl Prepared {
    pub fn has(&self, operation_type: OperationType) -> bool {
        self.plans.iter().flatten().any(|plan| plan.operation_type == operation_type)
    }

    pub fn root_fields(&self) -> usize {
        self.plans.iter().flatten().map(|plan| plan.root.fields.len()).sum()
    }

    /// For metrics and traces.
    pub fn kind(&self) -> &'static str {
        match (
            self.is_batch,
            self.has(OperationType::Mutation),
            self.has(OperationType::Subscription),
        ) {
            (true, _, _) => "batch",
            (_, true, _) => "mutation",
            (_, _, true) => "subscription",
            _ => "query",
        }
    }
}

impl Gateway {
    pub async fn new(
        store: Arc<Store>,
        services: Services,
        settings: Settings,
    ) -> anyhow::Result<Arc<Self>> {
        let Settings {
            limits,
            executor,
            introspection,
            federation,
            trusted_documents,
            identity_provider,
        } = settings;
        let engine = Engine::new(super::schema(federation), executor, introspection)?;
        Ok(Arc::new(Self {
            documents: Documents::new(trusted_documents, &engine, &limits).await?,

            rate: NonZeroU32::new(limits.rate)
                .map(|rate| DefaultKeyedRateLimiter::keyed(Quota::per_minute(rate))),
            tasks: TaskTracker::new(),
            services: Arc::new(services),
            store,
            limits,
            engine,
            identity_provider,
        }))
    }

    /// Checks sizes and shapes, with no database work. In a batch one invalid operation leaves the
    /// others to run, but the limits hold for the whole.
    pub async fn prepare(
        &self,
        client: &Client,
        operations: Vec<Operation>,
        is_batch: bool,
    ) -> Result<Prepared, Refusals> {
        let (mut plans, mut usage) = (Vec::with_capacity(operations.len()), Usage::default());
        for operation in operations {
            match self.plan(operation, &mut usage).await {
                Err(refusals)
                    if !is_batch || refusals.0.iter().any(|it| it.code == Code::LimitExceeded) =>
                {
                    // Nobody has been looked up yet, so the address pays for the attempt.
                    self.charge(Payer::Address(client.address), 1)?;
                    return Err(refusals);
                }
                plan => plans.push(plan),
            }
        }
        Ok(Prepared { plans, is_batch })
    }

    async fn plan(&self, operation: Operation, usage: &mut Usage) -> Result<Plan, Refusals> {
        let document = self.documents.find(&operation, &self.engine, &self.limits).await?;
        let (name, variables) =
            (operation.operation_name.as_deref(), operation.variables.unwrap_or_default());
        Ok(request::plan(self.engine.schema, &document, name, variables, &self.limits, usage)?)
    }

    /// Runs queries and mutations, one after the other.
    pub async fn run(
        self: &Arc<Self>,
        client: &Client,
        prepared: Prepared,
        uploads: Vec<Upload>,
    ) -> Result<Answer, Refusals> {
        if !prepared.has(OperationType::Mutation) {
            return self.in_time(client, self.answer(client, &prepared, uploads)).await;
        }
        // On a task of its own, so a client that hangs up cannot part a commit from its events.
        let (gateway, own_client) = (self.clone(), client.clone());
        let task = self.tasks.spawn(async move {
            gateway.in_time(&own_client, gateway.answer(&own_client, &prepared, uploads)).await
        });
        task.await.map_err(|error| self.refuse(client, &Error::internal(error)))?
    }

    pub async fn in_time<T>(
        &self,
        client: &Client,
        work: impl Future<Output = Result<T, Refusals>>,
    ) -> Result<T, Refusals> {
        let limit = self.limits.request_time;
        tokio::time::timeout_at(client.deadline, work)
            .await
            .map_err(|_| Refusal::limit("request-timeout-seconds", limit.as_secs()))?
    }

    async fn answer(
        &self,
        client: &Client,
        prepared: &Prepared,
        uploads: Vec<Upload>,
    ) -> Result<Answer, Refusals> {
        let (scope, identity) = self.admit(client, prepared.plans.len()).await?;
        let context = self.context(client, identity, uploads);
        let mut answer = Answer { body: Vec::with_capacity(512), refusals: Vec::new() };
        answer.body.extend(prepared.is_batch.then_some(b'['));
        for (index, plan) in prepared.plans.iter().enumerate() {
            answer.body.extend((index > 0).then_some(b','));
            match plan {
                Ok(plan) => answer.refusals.extend(
                    self.engine.execute(plan, scope.clone(), &context, &mut answer.body).await,
                ),
                Err(Refusals(refusals)) => {
                    answer.body.extend(Answer::refused(refusals.clone()).body);
                    answer.refusals.extend(refusals.iter().cloned());
                }
            }
        }
        answer.body.extend(prepared.is_batch.then_some(b']'));
        Ok(answer)
    }

    pub(super) fn context(
        &self,
        client: &Client,
        unlinked_identity: Option<Identity>,
        uploads: Vec<Upload>,
    ) -> Arc<Context> {
        let Client { request_id, language, address, .. } = *client;
        Arc::new(Context {
            services: self.services.clone(),
            request_id,
            language,
            address,
            unlinked_identity,
            uploads,
        })
    }

    /// For an error that comes before the caller is known.
    pub fn refuse(&self, client: &Client, error: &Error) -> Refusal {
        Refusal::of(
            error,
            &Access::anonymous(self.store.policy()),
            client.language,
            client.request_id,
        )
    }
}

impl Answer {
    /// A request error: there is no `data`.
    pub fn refused(refusals: Vec<Refusal>) -> Self {
        let mut body = b"{\"errors\":".to_vec();
        write_refusals(&refusals, &mut body);
        body.push(b'}');
        Self { body, refusals }
    }
}
