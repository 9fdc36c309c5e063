//! The flags that `serve` and `demo` share.

use std::net::{IpAddr, SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use axum::http::HeaderValue;
use clap::builder::RangedU64ValueParser;
use ipnet::IpNet;
use tracing::level_filters::LevelFilter;
use url::Url;

use super::options::Overlay;
use crate::auth::oidc::Provider;
use crate::graphql::{self, Executor, Limits, TrustedDocuments};
use crate::http::SocketLimits;
use crate::mail::{Courier, Links};
use crate::observe::logs;

#[derive(clap::Args)]
pub struct Settings {
    /// The address to serve on
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:8000", value_parser = address)]
    pub listen: SocketAddr,
    #[command(flatten)]
    pub overlay: Overlay,
    /// Be an Apollo Federation 2 subgraph
    #[arg(long)]
    federation: bool,
    /// What runs queries. Both give the same bytes; `planned` is faster
    #[arg(long, value_enum, default_value = "planned")]
    executor: Executor,
    #[command(flatten)]
    pub exposure: Exposure,
    #[command(flatten)]
    pub bounds: Bounds,
    #[command(flatten)]
    pub mail: Mail,
    #[command(flatten)]
    pub observation: Observation,
}

#[derive(clap::Args)]
#[command(next_help_heading = "On a public address")]
pub struct Exposure {
    /// Origins whose pages may call the API, separated by commas
    #[arg(long, value_name = "ORIGINS", value_delimiter = ',', value_parser = origin)]
    pub cors_origins: Vec<HeaderValue>,
    /// Addresses or networks whose X-Forwarded-For is believed, separated by commas
    #[arg(long, value_name = "NETWORKS", value_delimiter = ',', value_parser = network)]
    pub trusted_proxies: Vec<IpNet>,
    /// Run nothing but the operations in this JSON file
    #[arg(long, value_name = "FILE")]
    trusted_documents: Option<PathBuf>,
    /// Refuse introspection
    #[arg(long)]
    no_introspection: bool,
    /// Do not serve GraphiQL
    #[arg(long)]
    pub no_graphiql: bool,
    /// Accept JWTs from this OpenID provider
    #[arg(long, value_name = "URL", requires = "oidc_audience")]
    oidc_issuer: Option<String>,
    /// The audience that those JWTs must have
    #[arg(long, value_name = "AUDIENCE", requires = "oidc_issuer")]
    oidc_audience: Option<String>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct Bounds {
    /// Operations a minute for a user, or for an address when anonymous. 0 is off
    #[arg(long, value_name = "N", default_value = "6000")]
    rate_limit: u32,
    /// Failed sign-ins a minute for an e-mail address from one network address. 0 is off
    #[arg(long, value_name = "N", default_value = "10")]
    pub sign_in_attempts: usize,
    /// A request's body, or a socket's message
    #[arg(long, value_name = "N", default_value = "1048576", value_parser = up_to(1 << 30))]
    max_body_bytes: usize,
    /// One uploaded file
    #[arg(long, value_name = "N", default_value = "26214400", value_parser = up_to(i32::MAX as u64))]
    max_upload_bytes: usize,
    /// A response. The rows that are held in memory for it may take twice as much
    #[arg(long, value_name = "N", default_value = "67108864", value_parser = up_to(u32::MAX as u64))]
    max_response_bytes: usize,
    /// Nesting of selections, of values and of JSON
    #[arg(long, value_name = "N", default_value = "32", value_parser = up_to(60))]
    max_depth: usize,
    /// Fields in a request, once fragments are expanded
    #[arg(long, value_name = "N", default_value = "5000", value_parser = up_to(1_000_000))]
    max_fields: usize,
    /// Operations in a batch, and files in a request
    #[arg(long, value_name = "N", default_value = "10", value_parser = up_to(10_000))]
    max_batch: usize,
    /// Rows that a request could return, by its page sizes
    #[arg(long, value_name = "N", default_value = "250000", value_parser = up_to(u32::MAX as u64))]
    max_rows: usize,
    /// Time for one request
    #[arg(long, value_name = "N", default_value = "30", value_parser = up_to(86_400))]
    request_timeout_seconds: usize,
    /// Open WebSockets on this instance
    #[arg(long, value_name = "N", default_value = "20000", value_parser = up_to(10_000_000))]
    max_sockets: usize,
    /// Time for a socket to send connection_init
    #[arg(long, value_name = "N", default_value = "10", value_parser = up_to(86_400))]
    socket_init_seconds: usize,
    /// Between pings. A socket that is silent for twice as long is closed
    #[arg(long, value_name = "N", default_value = "30", value_parser = up_to(86_400))]
    socket_ping_seconds: usize,
    /// Operations that one socket has running
    #[arg(long, value_name = "N", default_value = "50", value_parser = up_to(1_000_000))]
    max_subscriptions_per_socket: usize,
    /// Subscriptions that one user has on this instance
    #[arg(long, value_name = "N", default_value = "200", value_parser = up_to(1_000_000))]
    max_subscriptions_per_user: usize,
    /// Events that may wait for one subscription before its socket is closed
    #[arg(long, value_name = "N", default_value = "256", value_parser = up_to(1_000_000))]
    subscription_backlog: usize,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Mail")]
pub struct Mail {
    /// Send mail through this server, as smtps://USER:PASSWORD@HOST
    #[arg(long, value_name = "URL", requires = "public_url")]
    smtp_url: Option<String>,
    /// Where the front end is, for the links in mails
    #[arg(long, value_name = "URL")]
    public_url: Option<Url>,
    /// The sender. Without it, noreply at the host of the public URL
    #[arg(long, value_name = "ADDRESS")]
    mail_from: Option<String>,
    /// The front end's page for an invitation
    #[arg(long, value_name = "PATH", default_value = "/invite/{token}")]
    invitation_path: String,
    /// The front end's page for a password reset
    #[arg(long, value_name = "PATH", default_value = "/reset-password/{token}")]
    reset_path: String,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Logs, metrics and traces")]
pub struct Observation {
    /// How the log is written
    #[arg(long, value_enum, default_value = "text")]
    pub log_format: logs::Format,
    /// error, warn, info, or debug for each request and each denial
    #[arg(long, value_name = "LEVEL", default_value = "info")]
    pub log_level: LevelFilter,
    /// Serve /metrics on this address, and not on the main one
    #[arg(long, value_name = "ADDRESS", value_parser = address)]
    pub metrics_listen: Option<SocketAddr>,
    /// Send traces to this OTLP/HTTP collector
    #[arg(long, value_name = "URL")]
    pub otlp_endpoint: Option<Url>,
}

impl Settings {
    pub fn gateway(&self) -> Result<graphql::Settings> {
        let Exposure { trusted_documents, no_introspection, oidc_issuer, oidc_audience, .. } =
            &self.exposure;
        let provider = oidc_issuer.clone().zip(oidc_audience.clone());
        Ok(graphql::Settings {
            limits: self.bounds.of_requests(),
            executor: self.executor,
            introspection: !no_introspection,
            federation: self.federation,
            trusted_documents: trusted_documents
                .as_deref()
                .map(TrustedDocuments::read)
                .transpose()?,
            identity_provider: provider
                .map(|(issuer, audience)| Provider::new(issuer, audience))
                .transpose()?,
        })
    }
}

impl Bounds {
    pub fn of_requests(&self) -> Limits {
        Limits {
            body_bytes: self.max_body_bytes,
            upload_bytes: self.max_upload_bytes as u64,
            response_bytes: self.max_response_bytes,
            depth: self.max_depth,
            fields: self.max_fields,
            batch: self.max_batch,
            rows: self.max_rows,
            request_time: seconds(self.request_timeout_seconds),
            rate: self.rate_limit,
            subscriptions_per_user: self.max_subscriptions_per_user,
            subscription_backlog: self.subscription_backlog,
        }
    }

    pub fn of_sockets(&self) -> SocketLimits {
        SocketLimits {
            sockets: self.max_sockets,
            init_time: seconds(self.socket_init_seconds),
            ping_period: seconds(self.socket_ping_seconds),
            operations_per_socket: self.max_subscriptions_per_socket,
        }
    }
}

impl Mail {
    /// `None` if no mail server is set.
    pub fn open(&self) -> Result<Option<(Courier, Links)>> {
        let Some((smtp_url, public_url)) = self.smtp_url.as_ref().zip(self.public_url.as_ref())
        else {
            return Ok(None);
        };
        let usual_sender = || format!("noreply@{}", public_url.domain().unwrap_or("localhost"));
        let courier = Courier::new(smtp_url, &self.mail_from.clone().unwrap_or_else(usual_sender))?;
        Ok(Some((courier, Links::new(public_url, &self.invitation_path, &self.reset_path)?)))
    }
}

fn seconds(count: usize) -> Duration {
    Duration::from_secs(count as u64)
}

fn up_to(most: u64) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most)
}

fn address(text: &str) -> Result<SocketAddr> {
    let found = text.to_socket_addrs().ok().and_then(|mut all| all.next());
    found.context("expected a host and a port, as 127.0.0.1:8000")
}

fn network(text: &str) -> Result<IpNet> {
    let single = || text.trim().parse::<IpAddr>().map(IpNet::from);
    text.trim()
        .parse()
        .or_else(|_| single())
        .context("expected an address or a network, as 10.0.0.0/8")
}

fn origin(text: &str) -> Result<HeaderValue> {
    let url = Url::parse(text.trim())
        .ok()
        .filter(|url| url.has_host() && ["", "/"].contains(&url.path()));
    let url = url.context("expected an origin, as https://app.example.com")?;
    Ok(url.as_str().trim_end_matches('/').parse()?)
}
