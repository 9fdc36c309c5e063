//! The one way in, whatever the transport: prepare the operations, admit the caller, run them.

use std::sync::Arc;
use std::thread::available_parallelism;

use arc_swap::ArcSwap;
use async_graphql::parser::types::OperationType;
use entity::Named;
use tokio_util::task::TaskTracker;

use super::admission::Client;
use super::define::{Context, Services};
use super::execute::Engine;
use super::fingerprint::Fingerprint;
use super::rate::Rate;
use super::request::{self, Plan};
use super::{Code, Edition, Operation, Operations, Refusal, Refusals, write_refusals};
use crate::auth::oidc::{Identity, Provider};
use crate::budget::Limits;
use crate::error::{Error, Result};
use crate::files::Upload;
use crate::policy::{Access, Policy};
use crate::store::remodel::{self, Earlier};
use crate::store::{Rulebook, Scope, Store};
use crate::turns::{Share, Turns};

/// Enough to fill one look-up of callers, and few enough that nobody waits long behind them.
const DELIVERIES_PER_COMPANY: usize = 128;

pub struct Settings {
    pub edition: Edition,
    pub earlier_model: Earlier,
    /// Operations a minute. 0 is no limit.
    pub rate: u32,
    pub subscriptions: SubscriptionLimits,
    pub identity_provider: Option<Provider>,
}

pub struct SubscriptionLimits {
    pub per_user: usize,
    pub backlog: usize,
}

pub struct Gateway {
    pub store: Arc<Store>,
    pub services: Arc<Services>,
    pub limits: Limits,
    /// Mutations and sockets, which a shutdown waits for.
    pub tasks: TaskTracker,
    pub(super) subscriptions: SubscriptionLimits,
    pub(super) identity_provider: Option<Provider>,
    pub(super) rate: Rate,
    pub(super) processors: Turns,
    pub(super) deliveries: Turns,
    edition: ArcSwap<Edition>,
    earlier_model: Earlier,
    blank_fingerprint: Fingerprint,
}

/// A request's operations, each ready to run or refused.
pub struct Prepared {
    pub(super) plans: Vec<Result<Plan, Refusals>>,
    /// Of the schema that they were planned under.
    pub(super) engine: Arc<Engine>,
    is_batch: bool,
    /// If it has an idempotency key.
    pub fingerprint: Option<Box<Fingerprint>>,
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
        let edition = settings.edition.stored_in(&store, settings.earlier_model).await?;
        store.replace_rulebook(edition.rulebook.clone(), || ());
        let limits = edition.recipe.limits;
        let cores = available_parallelism().map_or(1, usize::from);
        Ok(Arc::new(Self {
            edition: ArcSwap::from_pointee(edition),
            earlier_model: settings.earlier_model,
            blank_fingerprint: Fingerprint::new(&store.secret("idempotency keys").await?)?,
            rate: Rate::new(settings.rate),
            processors: Turns::new(cores, Share::AtMost(cores.div_ceil(2))),
            deliveries: Turns::new(usize::MAX, Share::AtMost(DELIVERIES_PER_COMPANY)),
            tasks: TaskTracker::new(),
            services: Arc::new(services),
            subscriptions: settings.subscriptions,
            identity_provider: settings.identity_provider,
            store,
            limits,
        }))
    }

    /// Puts a model and a policy in force, in the database and the schema, or else leaves all as it
    /// is. What was planned before runs on under the new rules, which deny what they do not know.
    pub async fn reload(&self, rulebook: Rulebook) -> anyhow::Result<()> {
        let now = self.edition.load_full();
        let known = remodel::as_known(rulebook.model, now.rulebook.model)?;
        let mut next = now.next(Rulebook { model: known.unwrap_or(rulebook.model), ..rulebook })?;
        match self.store.adopt(&next.rulebook.policy).await {
            // A change of rules alone must not have to wait for the database to come back.
            Err(error)
                if error.is::<Error>()
                    && now.rulebook.policy.has_same_roles(&next.rulebook.policy) =>
            {
                tracing::warn!("the policy was not held against the stored roles: {error:#}");
            }
            outcome => outcome?,
        }
        // A command may have given the database another model since the last reload.
        if known.is_none() || self.earlier_model == Earlier::Restore {
            next = next.stored_in(&self.store, self.earlier_model).await?;
        }
        warn_of_other_admins(&now.rulebook.policy, &next.rulebook.policy);
        self.store.replace_rulebook(next.rulebook.clone(), || self.edition.store(Arc::new(next)));
        Ok(())
    }

    /// Checks sizes and shapes, with no database work. In a batch one invalid operation leaves the
    /// others to run, but the budget is one for the whole.
    pub fn prepare(&self, client: &Client, operations: Operations) -> Result<Prepared, Refusals> {
        let Operations { all, is_batch } = operations;
        let fingerprint = client.idempotency_key.as_ref().map(|_| self.blank_fingerprint.clone());
        let (mut plans, mut fingerprint) =
            (Vec::with_capacity(all.len()), fingerprint.map(Box::new));
        let edition = self.edition.load();
        for operation in all {
            match Self::plan(&edition, client, operation, fingerprint.as_deref_mut()) {
                Err(refusals)
                    if !is_batch || refusals.0.iter().any(|it| it.code == Code::LimitExceeded) =>
                {
                    self.rate.charge(self.presumed(client).0, 1)?;
                    return Err(refusals);
                }
                plan => plans.push(plan),
            }
        }
        Ok(Prepared { plans, engine: edition.engine.clone(), is_batch, fingerprint })
    }

    fn plan(
        edition: &Edition,
        client: &Client,
        operation: Operation,
        fingerprint: Option<&mut Fingerprint>,
    ) -> Result<Plan, Refusals> {
        let document = edition.documents.find(&operation, &client.budget)?;
        if let Some(fingerprint) = fingerprint {
            fingerprint.add_operation(&document.hash, &operation);
        }
        let (name, variables) =
            (operation.operation_name.as_deref(), operation.variables.unwrap_or_default());
        Ok(request::plan(edition.engine.schema, &document, name, variables, &client.budget)?)
    }

    /// Runs queries and mutations, one after the other.
    pub async fn run(
        self: &Arc<Self>,
        client: &Client,
        prepared: Prepared,
        uploads: Vec<Upload>,
    ) -> Result<Answer, Refusals> {
        if !prepared.has(OperationType::Mutation) {
            return self.answer(client, prepared, uploads).await;
        }
        // On a task of its own, so a client that hangs up cannot part a commit from its events.
        let (gateway, own_client) = (self.clone(), client.clone());
        let task =
            self.tasks.spawn(async move { gateway.answer(&own_client, prepared, uploads).await });
        task.await.map_err(|error| self.refuse(client, &Error::internal(error)))?
    }

    async fn answer(
        &self,
        client: &Client,
        prepared: Prepared,
        uploads: Vec<Upload>,
    ) -> Result<Answer, Refusals> {
        let Prepared { plans, engine, is_batch, fingerprint } = prepared;
        let (scope, identity) = client
            .budget
            .in_time(self.admit_under(engine.schema.model, client, plans.len()))
            .await?;
        if let Some((request, key)) = fingerprint.zip(client.idempotency_key.as_ref()) {
            scope.progress().use_key(request.under_key(&self.blank_fingerprint, key));
        }
        let context = self.context(&engine, client, identity, uploads);
        let mut answer = Answer { body: Vec::with_capacity(512), refusals: Vec::new() };
        answer.body.extend(is_batch.then_some(b'['));
        for (index, plan) in plans.into_iter().enumerate() {
            answer.body.extend((index > 0).then_some(b','));
            let refused = match self.with_rights_of_now(client, &scope, index).await.and(plan) {
                Err(Refusals(refusals)) => Answer::refused(refusals),
                Ok(plan) => match engine.execute(&plan, &scope, &context, &mut answer.body).await {
                    Ok(refusals) => Answer { body: Vec::new(), refusals },
                    Err(exceeded) if !exceeded.is_time() => Answer::given_up(exceeded.into()),
                    Err(exceeded) if index == 0 => return Err(exceeded.into()),
                    Err(exceeded) => Answer::refused(vec![exceeded.into()]),
                },
            };
            answer.body.extend(refused.body);
            answer.refusals.extend(refused.refusals);
        }
        answer.body.extend(is_batch.then_some(b']'));
        Ok(answer)
    }

    /// The rights that admitted a batch serve its first entry only.
    async fn with_rights_of_now(
        &self,
        client: &Client,
        scope: &Scope,
        entry: usize,
    ) -> Result<(), Refusals> {
        if entry > 0 {
            client.budget.check_before_start()?;
            let read = client.budget.in_time(Box::pin(scope.read_again())).await;
            read.map_err(|error| self.refuse(client, &error))?;
        }
        Ok(())
    }

    pub(super) fn context(
        &self,
        engine: &Engine,
        client: &Client,
        unlinked_identity: Option<Identity>,
        uploads: Vec<Upload>,
    ) -> Arc<Context> {
        let Client { request_id, language, address, .. } = *client;
        Arc::new(Context {
            schema: engine.schema,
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

/// The stored members are not held against `admins`.
fn warn_of_other_admins(old: &Policy, new: &Policy) {
    for profile in new.profiles() {
        let (name, admins) = (profile.name.name(), &profile.admins);
        let former = old.profile(profile.name).into_iter().flat_map(|it| &it.admins);
        for role in former.filter(|role| !admins.contains(role)).map(|role| role.name()) {
            tracing::warn!(
                "`{role}` is no longer among the admins of `{name}`, so a company may be left with \
                 none (`fieldgate role move {name} {role} NEW` moves its members)"
            );
        }
    }
}

impl Answer {
    /// For an operation that was too large to answer, and has written nothing.
    pub(super) fn given_up(refusal: Refusal) -> Self {
        Self::opened_by(b"{\"data\":null,\"errors\":", vec![refusal])
    }

    /// A request error: there is no `data`.
    pub fn refused(refusals: Vec<Refusal>) -> Self {
        Self::opened_by(b"{\"errors\":", refusals)
    }

    fn opened_by(opening: &[u8], refusals: Vec<Refusal>) -> Self {
        let mut body = opening.to_vec();
        write_refusals(&refusals, &mut body);
        body.push(b'}');
        Self { body, refusals }
    }
}
