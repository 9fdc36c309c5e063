//! The store as one caller sees it. This is all that a resolver can reach.

use std::net::IpAddr;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use arc_swap::ArcSwap;
use entity::company;
use sea_orm::EntityTrait;
use uuid::Uuid;

use super::caller::Found;
use crate::budget::{Budget, Cost, Exceeded};
use crate::error::{Error, Result};
use crate::policy::{Access, ServicePolicy, Standing, Toggles};
use crate::store::db::{Fetch, Link, Sql};
use crate::store::model::Model;
use crate::store::read::KnownUsers;
use crate::store::write::Progress;
use crate::store::{Caller, Credential, Store};
use crate::turns::{Party, Turn};

/// Older rights are read again after a wait even if no change was announced, as one by hand is not.
const FRESH: Duration = Duration::from_millis(100);
/// How many may wait to hash a password: from one address, and in all.
const HASHING_QUEUE: (usize, usize) = (100, 1000);

#[derive(Clone)]
pub struct Scope {
    request: Arc<Request>,
    pub caller: Arc<Caller>,
    /// This caller as last read, so that a change holds from the next field on.
    latest: Arc<ArcSwap<Caller>>,
    /// The root field that is being answered, as `Mutation.updateProject`.
    pub operation: &'static str,
}

/// What all the scopes of one request share.
struct Request {
    store: Arc<Store>,
    model: &'static Model,
    link: Link,
    budget: Arc<Budget>,
    address: IpAddr,
    known_users: KnownUsers,
    progress: Progress,
    /// At delivering an event.
    turn: Mutex<Option<Turn>>,
}

impl Store {
    /// Looks the caller up.
    pub async fn scope(
        self: &Arc<Self>,
        model: &'static Model,
        credential: Credential,
        company: Option<Uuid>,
        address: IpAddr,
        budget: Arc<Budget>,
    ) -> Result<Scope> {
        let (ask, as_of) = ((credential, company), Instant::now());
        let (policy, link) =
            (self.policy_for(model)?, |party| Link::new(self.database.clone(), party));
        let found = match credential {
            Credential::Anonymous => None,
            _ => self.roll_call.find(ask).await?,
        };
        if let Some(key) = found.as_ref().and_then(Found::key_to_note) {
            Box::pin(self.note_use_of_key(key)).await;
        }
        let caller = Caller::of(found, &link(Party::RollCall), policy, ask, as_of).await?;
        let request = Request {
            store: self.clone(),
            model,
            link: link(caller.party(address)).within(&budget),
            budget,
            address,
            known_users: KnownUsers::default(),
            progress: Progress::default(),
            turn: Mutex::default(),
        };
        Ok(Scope::of(Arc::new(request), caller, ""))
    }
}

impl Scope {
    fn of(request: Arc<Request>, caller: Caller, operation: &'static str) -> Self {
        let caller = Arc::new(caller);
        Self { request, latest: Arc::new(caller.clone().into()), caller, operation }
    }

    /// For a new scope that delivers an event: it only reads, and what many others are reading.
    pub fn among_listeners(mut self) -> Self {
        if let Some(request) = Arc::get_mut(&mut self.request) {
            request.link.join_convoy();
        }
        self
    }

    pub fn access(&self) -> &Access {
        &self.caller.access
    }

    pub fn model(&self) -> &'static Model {
        self.request.model
    }

    pub fn budget(&self) -> &Budget {
        &self.request.budget
    }

    pub fn progress(&self) -> &Progress {
        &self.request.progress
    }

    /// For memory that the request will hold.
    pub fn charge(&self, bytes: usize) -> Result<(), Exceeded> {
        self.budget().charge(Cost::HeldBytes, bytes)
    }

    pub fn for_operation(&self, operation: &'static str) -> Self {
        Self { operation, ..self.renewed() }
    }

    /// This scope as it stands after a write.
    pub fn renewed(&self) -> Self {
        Self { caller: self.latest.load_full(), ..self.clone() }
    }

    /// With the rights that hold now, for a field that is about to start.
    pub async fn current(&self, after_a_wait: bool) -> Result<Self> {
        let latest = self.renewed();
        let Caller { company_id, as_of, .. } = *latest.caller;
        let Some(user) = latest.caller.id() else { return Ok(latest) };
        let is_stale = self.store().hub.rights_changed_since(as_of, user, company_id)
            || (after_a_wait && as_of.elapsed() > FRESH);
        if is_stale { Box::pin(self.read_again()).await } else { Ok(latest) }
    }

    /// Likewise for a field that is about to read. It waits for its turn first, so that the rights
    /// cannot grow old while it does.
    pub async fn current_in_turn(&self, after_a_wait: bool) -> Result<Self> {
        // A stranger's field may well need no database.
        let needs_turn = self.caller.id().is_some() || self.link().is_connected().await;
        let waited = needs_turn && self.link().take_turn().await?;
        self.current(after_a_wait || waited).await
    }

    /// Likewise below a root field. Its rows are of one company, and so are the rights for them.
    pub async fn current_below_root(&self) -> Result<Self> {
        self.stay_in_company(self.current_in_turn(false).await?).await
    }

    /// After a long wait. A caller who has lost the company meanwhile is refused.
    pub async fn current_in_its_company(&self) -> Result<Self> {
        let current = self.stay_in_company(self.current(true).await?).await?;
        current.caller.require_company().map(|_| current.clone())
    }

    /// Likewise before work that cannot be taken back, whatever has been announced.
    pub async fn read_again_in_its_company(&self) -> Result<Self> {
        self.stay_in_company(self.read_again().await?).await
    }

    async fn stay_in_company(&self, current: Self) -> Result<Self> {
        if current.caller.company_id.is_none_or(|id| Some(id) == self.caller.company_id) {
            return Ok(current);
        }
        let stay = Some(self.caller.company_id.unwrap_or_default());
        Box::pin(self.as_caller(self.caller.credential, stay)).await
    }

    /// Whatever may have changed. It holds for the rest of the request.
    pub async fn read_again(&self) -> Result<Self> {
        let scope = self.read_caller_again().await?;
        scope.make_latest();
        Ok(scope)
    }

    /// Gives the connection back before slow work. The next statement takes another.
    pub async fn release_connection(&self) {
        self.link().release().await;
    }

    /// Until the request ends, or waits for a service.
    pub fn hold(&self, turn: Option<Turn>) {
        *self.request.turn.lock().unwrap_or_else(PoisonError::into_inner) = turn;
    }

    /// Waits for a service, with nothing in hand that another request could want.
    pub async fn wait_outside<T>(&self, answer: impl Future<Output = T>) -> T {
        self.release_connection().await;
        self.hold(None);
        self.budget().with_the_clock_stopped(answer).await
    }

    /// The same request and transaction, seen by a service in this company.
    pub async fn as_service(
        &self,
        service: &Arc<ServicePolicy>,
        company: Option<Uuid>,
    ) -> Result<Self> {
        let standing = match &self.access().standing {
            own @ Some(_) if self.caller.company_id == company => own.clone(),
            _ => company::Entity::find_by_id(company.unwrap_or_default())
                .fetch_one(self.link())
                .await?
                .map(|it| Standing {
                    profile: it.profile,
                    status: it.status,
                    role: None,
                    toggles: Toggles::new(),
                }),
        };
        let caller = Caller::of_service(&self.access().policy, service, company.zip(standing));
        Ok(Self::of(self.request.clone(), caller, self.operation))
    }

    /// To be held while a password is hashed or checked.
    pub(in crate::store) async fn turn_to_hash(&self) -> Result<Turn> {
        self.release_connection().await;
        let (hashers, party) = (&self.store().hashers, Party::Address(self.request.address));
        let (own, all) = hashers.waiting(party);
        if own >= HASHING_QUEUE.0 || all >= HASHING_QUEUE.1 {
            return Err(Error::unavailable("too many passwords are waiting to be checked"));
        }
        Ok(hashers.take(party).await)
    }

    pub(in crate::store) fn link(&self) -> &Link {
        &self.request.link
    }

    pub(in crate::store) fn known_users(&self) -> &KnownUsers {
        &self.request.known_users
    }

    pub(in crate::store) fn store(&self) -> &Store {
        &self.request.store
    }

    /// A statement whose `$1` is the active company and whose `$2` is the caller.
    pub(in crate::store) fn sql(&self) -> Sql {
        self.link().sql().with(self.caller.company_id).with(self.caller.user_id)
    }

    /// The same request, seen by another caller. It does not change who runs the rest.
    pub(in crate::store) async fn as_caller(
        &self,
        credential: Credential,
        company: Option<Uuid>,
    ) -> Result<Self> {
        let caller = self.read_caller(credential, company).await?;
        Ok(Self::of(self.request.clone(), caller, self.operation))
    }

    pub(in crate::store) async fn read_caller_again(&self) -> Result<Self> {
        let caller = self.read_caller(self.caller.credential, self.caller.chosen_company).await?;
        Ok(Self { caller: Arc::new(caller), ..self.clone() })
    }

    pub(in crate::store) fn make_latest(&self) {
        self.latest.store(self.caller.clone());
    }

    async fn read_caller(&self, credential: Credential, company: Option<Uuid>) -> Result<Caller> {
        let (link, ask, as_of) = (self.link(), (credential, company), Instant::now());
        // On the request's own connection, and so inside its transaction. The policy comes second,
        // since this statement may be the one that waits for the lock.
        let found = Found::find_all(link, &[ask]).await?.pop().flatten();
        Caller::of(found, link, self.store().policy_for(self.model())?, ask, as_of).await
    }
}
