//! Single sign-on: checks a JWT against an OpenID provider's keys. It says only who the caller is.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use arc_swap::ArcSwapOption;
use jsonwebtoken::jwk::{Jwk, PublicKeyUse};
use jsonwebtoken::{Algorithm, DecodingKey, Validation};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use tokio::sync::Mutex;
use url::{Host, Url};

use crate::clock::Time;
use crate::error::{Error, Result};
use crate::input;

/// Signatures only. With a shared-secret algorithm, a public key could be used to forge a token.
const ALGORITHMS: [Algorithm; 9] = [
    Algorithm::RS256,
    Algorithm::RS384,
    Algorithm::RS512,
    Algorithm::PS256,
    Algorithm::PS384,
    Algorithm::PS512,
    Algorithm::ES256,
    Algorithm::ES384,
    Algorithm::EdDSA,
];
/// After this the keys are fetched again, so that a withdrawn key stops working.
const KEYS_FRESH: Duration = Duration::from_secs(300);
/// While the provider is away, the keys in hand serve this long.
const KEYS_USABLE: Duration = Duration::from_secs(3600);
const FETCH_PAUSE: Duration = Duration::from_secs(1);
const CLOCK_SKEW_SECONDS: u64 = 5;

#[derive(Clone, Debug)]
pub struct Identity {
    pub issuer: String,
    pub subject: String,
    /// Only if the provider has verified it.
    pub email: Option<String>,
    pub name: Option<String>,
    pub expires_at: Time,
}

pub struct Provider {
    issuer: String,
    audience: String,
    client: reqwest::Client,
    keys: ArcSwapOption<Keys>,
    last_fetch: Mutex<Option<Instant>>,
}

struct Keys {
    keys: Vec<Jwk>,
    fetched: Instant,
}

#[derive(Deserialize)]
struct Claims {
    sub: String,
    exp: f64,
    email: Option<String>,
    email_verified: Option<Value>,
    name: Option<String>,
}

impl Provider {
    pub fn new(issuer: String, audience: String) -> anyhow::Result<Self> {
        require_secure(&issuer).context("--oidc-issuer cannot be used")?;
        let client = reqwest::Client::builder().redirect(reqwest::redirect::Policy::none());
        let client = client.timeout(Duration::from_secs(5)).build()?;
        Ok(Self { issuer, audience, client, keys: None.into(), last_fetch: None.into() })
    }

    /// `None` for a token that is not good. An error only if the provider's keys cannot be had.
    pub async fn verify(&self, token: &str) -> Result<Option<Identity>> {
        let header = jsonwebtoken::decode_header(token).ok();
        let Some(header) = header.filter(|header| ALGORITHMS.contains(&header.alg)) else {
            return Ok(None);
        };
        let named = |key: &&Jwk| header.kid.is_none() || key.common.key_id == header.kid;
        let is_current = |keys: &Arc<Keys>| {
            keys.fetched.elapsed() < KEYS_FRESH && keys.keys.iter().any(|key| named(&key))
        };
        let keys = match self.keys.load_full().filter(is_current) {
            Some(keys) => keys,
            None => self.refreshed_keys().await?,
        };
        let claims =
            keys.keys.iter().filter(named).find_map(|it| self.claims(token, header.alg, it));
        Ok(claims.and_then(|claims| self.identity(claims)))
    }

    fn claims(&self, token: &str, algorithm: Algorithm, key: &Jwk) -> Option<Claims> {
        let meant_for = key.common.key_algorithm.as_ref().map(ToString::to_string);
        if meant_for.is_some_and(|name| name.parse::<Algorithm>().ok() != Some(algorithm))
            || key.common.public_key_use.as_ref().is_some_and(|it| *it != PublicKeyUse::Signature)
        {
            return None;
        }
        let mut validation = Validation::new(algorithm);
        validation.set_issuer(&[&self.issuer]);
        validation.set_audience(&[&self.audience]);
        validation.set_required_spec_claims(&["exp", "iss", "aud", "sub"]);
        validation.validate_nbf = true;
        validation.leeway = CLOCK_SKEW_SECONDS;
        let key = DecodingKey::from_jwk(key).ok()?;
        jsonwebtoken::decode(token, &key, &validation).ok().map(|data| data.claims)
    }

    fn identity(&self, claims: Claims) -> Option<Identity> {
        // Some providers send the flag as text.
        let verified = claims.email_verified.map(|flag| flag == true || flag == "true");
        let email = claims.email.filter(|_| verified == Some(true));
        let usable_subject = (1..=255).contains(&claims.sub.len()) && !claims.sub.contains('\0');
        (verified != Some(false) && usable_subject).then_some(Identity {
            issuer: self.issuer.clone(),
            subject: claims.sub,
            email: email.and_then(|email| input::email("email", &email).ok()),
            name: claims.name,
            expires_at: Time::from_timestamp(claims.exp as i64, 0)?,
        })
    }

    /// Fetches at most once a pause, so that made-up key ids cannot flood the provider. A caller
    /// inside the pause waits it out, so a token signed right after a rotation is still accepted.
    async fn refreshed_keys(&self) -> Result<Arc<Keys>> {
        let asked = Instant::now();
        let mut last_fetch = self.last_fetch.lock().await;
        if last_fetch.is_none_or(|last| last < asked) {
            if let Some(last) = *last_fetch {
                tokio::time::sleep(FETCH_PAUSE.saturating_sub(last.elapsed())).await;
            }
            *last_fetch = Some(Instant::now());
            match self.fetch_keys().await {
                Ok(keys) => self.keys.store(Some(Arc::new(Keys { keys, fetched: Instant::now() }))),
                Err(error) => {
                    tracing::warn!("cannot fetch the identity provider's keys: {error:#}")
                }
            }
        }
        let keys = self.keys.load_full().filter(|keys| keys.fetched.elapsed() < KEYS_USABLE);
        keys.ok_or_else(|| Error::unavailable("the identity provider's keys cannot be fetched"))
    }

    async fn fetch_keys(&self) -> anyhow::Result<Vec<Jwk>> {
        #[derive(Deserialize)]
        struct Discovery {
            issuer: String,
            jwks_uri: String,
        }
        #[derive(Deserialize)]
        struct KeySet {
            keys: Vec<Value>,
        }
        let base = self.issuer.trim_end_matches('/');
        let found: Discovery =
            self.get(&format!("{base}/.well-known/openid-configuration")).await?;
        ensure!(found.issuer == self.issuer, "it calls itself {}", found.issuer);
        require_secure(&found.jwks_uri)?;
        let set: KeySet = self.get(&found.jwks_uri).await?;
        // One key of a kind that we cannot read must not cost us the others.
        Ok(set.keys.into_iter().filter_map(|key| serde_json::from_value(key).ok()).collect())
    }

    async fn get<T: DeserializeOwned>(&self, url: &str) -> reqwest::Result<T> {
        self.client.get(url).send().await?.error_for_status()?.json().await
    }
}

fn require_secure(url: &str) -> anyhow::Result<()> {
    let parsed = Url::parse(url).with_context(|| format!("{url} is not a URL"))?;
    let is_loopback = match parsed.host() {
        Some(Host::Domain(name)) => name == "localhost",
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        None => false,
    };
    let secure = parsed.scheme() == "https" || (parsed.scheme() == "http" && is_loopback);
    ensure!(secure, "{url} must use https, unless it is on loopback");
    Ok(())
}
