//! The store as one caller sees it. This is all that a resolver can reach.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use arc_swap::ArcSwap;
use uuid::Uuid;

use super::db::{Link, Sql};
use super::read::KnownUsers;
use super::{Caller, Credential, Store};
use crate::error::{Error, Result};
use crate::policy::Access;

/// A row takes more room in memory than in a response.
const HELD_PER_RESPONSE_BYTE: usize = 2;

#[derive(Clone)]
pub struct Scope {
    request: Arc<Request>,
    pub caller: Arc<Caller>,
    /// The root field that is being answered, as `Mutation.updateProject`.
    pub operation: &'static str,
}

/// What all the scopes of one request share.
struct Request {
    store: Arc<Store>,
    link: Link,
    /// The caller as last read. A write renews it, so a change holds from the next field on.
    latest_caller: ArcSwap<Caller>,
    known_users: KnownUsers,
    bytes_read: AtomicUsize,
    max_bytes: usize,
}

impl Store {
    /// Looks the caller up. `max_bytes` is the limit on the response.
    pub async fn scope(
        self: &Arc<Self>,
        credential: Credential,
        company: Option<Uuid>,
        max_bytes: usize,
    ) -> Result<Scope> {
        let (link, ask) = (Link::new(self.database.clone()), (credential, company));
        let found = match credential {
            Credential::Anonymous => None,
            _ => self.roll_call.find(ask).await?,
        };
        let caller = Caller::of(found, &link, self.policy(), ask).await?;
        let caller = Arc::new(caller);
        let latest_caller = caller.clone().into();
        let request = Request {
            store: self.clone(),
            link,
            latest_caller,
            known_users: KnownUsers::default(),
            bytes_read: 0.into(),
            max_bytes,
        };
        Ok(Scope { request: Arc::new(request), caller, operation: "" })
    }
}

impl Scope {
    pub fn access(&self) -> &Access {
        &self.caller.access
    }

    /// The scope for a root field, with whatever earlier mutations of the request have changed.
    pub fn begin_operation(&self, operation: &'static str) -> Self {
        Self {
            request: self.request.clone(),
            caller: self.request.latest_caller.load_full(),
            operation,
        }
    }

    /// This scope as it stands after a write.
    pub fn renewed(&self) -> Self {
        self.begin_operation(self.operation)
    }

    /// Counts memory that the request holds against its limit.
    pub fn charge(&self, bytes: usize) -> Result<()> {
        let before = self.request.bytes_read.fetch_add(bytes, Ordering::Relaxed);
        if before + bytes > self.request.max_bytes.saturating_mul(HELD_PER_RESPONSE_BYTE) {
            Err(Error::ResponseTooLarge(self.max_bytes()))
        } else {
            Ok(())
        }
    }

    pub fn max_bytes(&self) -> usize {
        self.request.max_bytes
    }

    /// Gives the connection back before slow work. The next statement takes another.
    pub async fn release_connection(&self) {
        self.link().release().await;
    }

    pub(super) fn link(&self) -> &Link {
        &self.request.link
    }

    pub(super) fn known_users(&self) -> &KnownUsers {
        &self.request.known_users
    }

    pub(super) fn store(&self) -> &Store {
        &self.request.store
    }

    /// A statement whose `$1` is the active company and whose `$2` is the caller.
    pub(super) fn sql(&self) -> Sql {
        self.link().sql().with(self.caller.company_id).with(self.caller.user_id)
    }

    /// The same request, seen by another caller. It does not change who runs the rest.
    pub(super) async fn as_caller(
        &self,
        credential: Credential,
        company: Option<Uuid>,
    ) -> Result<Self> {
        let caller =
            Caller::read(self.link(), self.store().policy(), (credential, company)).await?;
        Ok(Self { caller: Arc::new(caller), ..self.clone() })
    }

    pub(super) async fn read_caller_again(&self) -> Result<Self> {
        self.as_caller(self.caller.credential, self.caller.chosen_company).await
    }

    pub(super) fn make_latest(&self) {
        self.request.latest_caller.store(self.caller.clone());
    }
}
