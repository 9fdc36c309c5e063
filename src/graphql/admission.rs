//! Finds out who is asking, and holds them to the rate limit.

use std::net::IpAddr;
use std::num::NonZeroU32;

use governor::clock::Clock;
use uuid::Uuid;

use super::{Code, Detail, Gateway, Refusal};
use crate::auth::oidc::Identity;
use crate::auth::token;
use crate::error::Result;
use crate::policy::Language;
use crate::store::{Credential, Scope};

/// Who is asking, as far as the transport can tell.
#[derive(Clone)]
pub struct Client {
    pub bearer: Option<String>,
    pub company: Option<Uuid>,
    pub language: Option<Language>,
    pub address: IpAddr,
    pub request_id: Uuid,
    /// When the request's time is up.
    pub deadline: tokio::time::Instant,
}

/// Whom a request is counted against.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Payer {
    User(Uuid),
    Address(IpAddr),
}

impl Gateway {
    /// Looks the caller up, and counts their operations against the rate limit.
    pub async fn admit(
        &self,
        client: &Client,
        operations: usize,
    ) -> Result<(Scope, Option<Identity>), Refusal> {
        let (credential, identity) =
            self.credential(client).await.map_err(|error| self.refuse(client, &error))?;
        Ok((self.admit_as(client, credential, client.company, operations).await?, identity))
    }

    pub async fn admit_as(
        &self,
        client: &Client,
        credential: Credential,
        company: Option<Uuid>,
        operations: usize,
    ) -> Result<Scope, Refusal> {
        let scope = self.store.scope(credential, company, self.limits.response_bytes).await;
        let scope = scope.map_err(|error| self.refuse(client, &error))?;
        self.charge(
            scope.caller.user_id.map_or(Payer::Address(client.address), Payer::User),
            operations,
        )?;
        Ok(scope)
    }

    /// With the identity, if a provider vouches for someone who has no user yet.
    async fn credential(&self, client: &Client) -> Result<(Credential, Option<Identity>)> {
        let (bearer, provider) = match (&client.bearer, &self.identity_provider) {
            (None, _) => return Ok((Credential::Anonymous, None)),
            // Our own tokens have no dot.
            (Some(bearer), Some(provider)) if bearer.contains('.') => (bearer, provider),
            (Some(bearer), _) => return Ok((Credential::Token(token::hash(bearer)), None)),
        };
        let Some(identity) = Box::pin(provider.verify(bearer)).await? else {
            return Ok((Credential::Anonymous, None));
        };
        let credential = Box::pin(self.store.credential_of(&identity)).await?;
        Ok((credential, (credential == Credential::Anonymous).then_some(identity)))
    }

    pub(super) fn charge(&self, payer: Payer, operations: usize) -> Result<(), Refusal> {
        let (Some(rate), Some(operations)) = (&self.rate, NonZeroU32::new(operations as u32))
        else {
            return Ok(());
        };
        let retry_after = match rate.check_key_n(&payer, operations) {
            Ok(Ok(())) => return Ok(()),
            Ok(Err(not_yet)) => not_yet.wait_time_from(rate.clock().now()),
            Err(_) => std::time::Duration::from_secs(60),
        };
        let message =
            format!("Too many requests: the limit rate-limit is {} a minute.", self.limits.rate);
        Err(Refusal::new(Code::RateLimited, message)
            .with(Detail::Rate { limit: "rate-limit", retry_after }))
    }

    /// Frees what the rate limit remembers of callers who have gone quiet.
    pub fn forget_idle_callers(&self) {
        if let Some(rate) = &self.rate {
            rate.retain_recent();
            rate.shrink_to_fit();
        }
    }
}
