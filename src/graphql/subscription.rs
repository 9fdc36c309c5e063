//! One subscription. It holds no connection and no rights: both are taken anew for each event.

use std::sync::Arc;

use tokio_util::sync::CancellationToken;
use uuid::Uuid;

use super::define::{Args, Context};
use super::execute::Engine;
use super::request::Plan;
use super::{Answer, Client, Code, Gateway, Prepared, Refusal, Refusals, SubscriptionLimits};
use crate::budget::Budget;
use crate::clock::{self, Time};
use crate::error::Error;
use crate::policy::{Access, DenialReason, Facts, Rule};
use crate::store::live::{Event, Interest, Refused, Subscriber, Topic};
use crate::store::{Credential, Scope};
use crate::turns::{Party, Turn};

const LOOK_AGAIN: Event = Event::Rights { company: None, user: None };

pub struct Subscription {
    gateway: Arc<Gateway>,
    plan: Plan,
    engine: Arc<Engine>,
    operation: &'static str,
    topic: Topic,
    context: Arc<Context>,
    subscriber: Subscriber,
    credential: Credential,
    /// It stays in the company that was active when it began.
    company: Option<Uuid>,
    party: Party,
    expires_at: Time,
    /// Only to tell what has changed, and in which language to say goodbye. It authorizes nothing.
    last_seen: Access,
    /// Rights may have changed between the look-up of the caller and joining the hub.
    has_looked_again: bool,
}

/// What to do about one event.
#[derive(Default)]
pub struct Delivery {
    pub send: Option<Answer>,
    pub then_end: Option<Refusal>,
    /// The event could not be read, so the subscriber has missed it.
    pub missed: bool,
}

impl Gateway {
    /// `missed` is cancelled if the subscriber cannot keep up.
    pub async fn subscribe(
        self: &Arc<Self>,
        client: &Client,
        mut prepared: Prepared,
        missed: CancellationToken,
    ) -> Result<Subscription, Refusals> {
        let malformed = || Refusal::bad_request("This is no subscription.");
        let plan = prepared.plans.pop().ok_or_else(malformed)??;
        let field = plan.root.fields.first().ok_or_else(malformed)?;
        let definition = field.definition.ok_or_else(malformed)?;
        let (operation, topic) = (
            &definition.coordinate,
            definition.topic.as_ref().ok_or_else(malformed)?(Args(&field.args)),
        );

        let (scope, _) = self.admit_under(prepared.engine.schema.model, client, 1).await?;
        let (caller, context) =
            (&scope.caller, self.context(&prepared.engine, client, None, Vec::new()));
        let refuse =
            |error: Error| Refusal::of(&error, &caller.access, client.language, client.request_id);
        check(&scope, operation, topic).map_err(refuse)?;
        let interest = Interest {
            user: caller.require_id().map_err(refuse)?,
            company: caller.company_id,
            topic,
        };
        let SubscriptionLimits { backlog, per_user } = self.subscriptions;
        let subscriber =
            self.store.hub.subscribe(interest, missed, backlog, per_user).map_err(|refused| {
                match refused {
                    Refused::TooManyForUser => {
                        Refusal::limit("max-subscriptions-per-user", per_user)
                    }
                    Refused::Deaf => {
                        refuse(Error::unavailable("events are not arriving from the database"))
                    }
                }
            })?;
        Ok(Subscription {
            gateway: self.clone(),
            plan,
            engine: prepared.engine,
            operation,
            topic,
            context,
            subscriber,
            credential: caller.credential,
            company: caller.company_id,
            party: caller.party(client.address),
            expires_at: caller.expires_at.unwrap_or_default(),
            last_seen: caller.access.clone(),
            has_looked_again: false,
        })
    }
}

/// Whether the caller may have this subscription. Concealed, a denial looks like a missing row.
fn check(scope: &Scope, operation: &str, topic: Topic) -> Result<(), Error> {
    let access = scope.access();
    // Limiting it to one parent is a filter on that reference.
    let may_filter = || match topic {
        Topic::MessagePosted(Some(_))
        | Topic::MessageChanged(Some(_))
        | Topic::MessageDeleted(Some(_)) => {
            let rule = Rule::ForSomeRow(access.policy.rule("Message.project").clone().into());
            access.require_rule(&rule, Facts::ANY_ROW)
        }
        Topic::Changed(of, Some(_)) => of
            .parent()
            .map_or(Ok(()), |(it, _)| access.require_on_every_row(it.coordinate, of.any_row())),
        _ => Ok(()),
    };
    match access.require_operation(operation, &[]).and_then(|()| may_filter()) {
        Err(denial)
            if denial.reason == DenialReason::Forbidden && scope.access().conceals(operation) =>
        {
            Err(Error::NotFound)
        }
        verdict => Ok(verdict?),
    }
}

impl Subscription {
    /// Waits for the next thing that may concern the subscriber.
    pub async fn next_event(&mut self) -> Event {
        if !std::mem::replace(&mut self.has_looked_again, true) {
            return LOOK_AGAIN;
        }
        let remaining = (self.expires_at - clock::now()).to_std().unwrap_or_default();
        tokio::time::timeout(remaining, self.subscriber.next())
            .await
            .ok()
            .flatten()
            .unwrap_or(LOOK_AGAIN)
    }

    /// Authorizes the event with the rights of this moment, and reads it through them. Each delivery
    /// waits for its company's turn, and then has a budget like a request.
    pub async fn deliver(&mut self, event: Event) -> Delivery {
        let turn = self.gateway.deliveries.take(self.party).await;
        let budget = Budget::new(self.gateway.limits);
        let delivered = budget.in_time(self.deliver_within(event, budget.clone(), turn)).await;
        delivered.unwrap_or(Delivery { missed: true, ..Delivery::default() })
    }

    async fn deliver_within(
        &mut self,
        event: Event,
        budget: Arc<Budget>,
        turn: Turn,
    ) -> Result<Delivery, Error> {
        let (gateway, model) = (self.gateway.clone(), self.engine.schema.model);
        if !std::ptr::eq(model, gateway.store.model()) {
            // Its plan is of an earlier model. The client subscribes anew, as after any missed event.
            return Ok(Delivery { missed: true, ..Delivery::default() });
        }
        // The nil id keeps a subscription that began with no company from drifting into one.
        let company = Some(self.company.unwrap_or_default());
        let scope = gateway
            .store
            .scope(model, self.credential, company, self.context.address, budget)
            .await?
            .among_listeners();
        scope.hold(Some(turn));
        let lost = check(&scope, self.operation, self.topic).and_then(|()| match self.company {
            Some(_) => scope.caller.require_company().map(drop),
            None => Ok(()),
        });
        let refuse = |error| {
            Refusal::of(&error, &self.last_seen, self.context.language, self.context.request_id)
        };
        let mut delivery = Delivery { then_end: lost.err().map(refuse), ..Delivery::default() };
        let is_news = self.is_news(&event, scope.access());
        self.last_seen = scope.access().clone();
        if !is_news {
            return Ok(delivery);
        }
        let (engine, event) = (&self.engine, Arc::new(event));
        delivery.send = match engine.execute_event(&self.plan, event, &scope, &self.context).await {
            Ok(answer) => answer.map(|(body, refusals)| Answer { body, refusals }),
            Err(exceeded) if exceeded.is_time() => return Err(exceeded.into()),
            Err(exceeded) => Some(Answer::given_up(exceeded.into())),
        };
        let mut refusals = delivery.send.iter().flat_map(|answer| &answer.refusals);
        delivery.missed = refusals.any(|refusal| refusal.code == Code::Unavailable);
        Ok(delivery)
    }

    fn is_news(&self, event: &Event, now: &Access) -> bool {
        let before = &self.last_seen;
        match (self.topic, event) {
            // Such as a sign-out elsewhere, which changes nothing here.
            (Topic::ViewerChanged, Event::Rights { company: None, .. }) => {
                (&before.standing, before.platform_role) != (&now.standing, now.platform_role)
                    || !Arc::ptr_eq(&before.policy, &now.policy)
            }
            (Topic::ViewerChanged, _) => true,
            (_, event) => !matches!(event, Event::Rights { .. }),
        }
    }
}
