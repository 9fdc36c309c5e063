//! The flags that `serve` and `demo` share.

mod bounds;
mod exposure;
mod mail;
mod observation;
mod services;
mod sign_on;

use std::net::{SocketAddr, ToSocketAddrs};

use anyhow::{Context, Result};
use clap::{Args, FromArgMatches};

use super::options::Overlay;
use crate::graphql::{self, Edition, Executor, Recipe};
use crate::store::remodel::Earlier;
use bounds::Bounds;
use exposure::Exposure;
use mail::Mail;
use observation::Observation;
pub use services::ServiceUrls;

pub const USUAL_ADDRESS: &str = "127.0.0.1:8000";

#[derive(Args)]
pub struct Settings {
    /// The address to serve on
    #[arg(long, value_name = "ADDRESS", default_value = USUAL_ADDRESS, value_parser = address)]
    pub listen: SocketAddr,
    #[command(flatten)]
    pub overlay: Overlay,
    /// Be an Apollo Federation 2 subgraph
    #[arg(long)]
    federation: bool,
    /// What runs queries and mutations. Both give the same bytes; `planned` is faster
    #[arg(long, value_enum, default_value = "planned")]
    executor: Executor,
    #[command(flatten)]
    pub exposure: Exposure,
    #[command(flatten)]
    pub bounds: Bounds,
    #[command(flatten)]
    pub mail: Mail,
    #[command(flatten)]
    pub services: ServiceUrls,
    #[command(flatten)]
    pub observation: Observation,
}

impl Settings {
    /// Every default, whatever the environment says.
    pub fn usual() -> Result<Self> {
        let flags = Self::augment_args(clap::Command::new("usual").no_binary_name(true));
        Ok(Self::from_arg_matches(&flags.try_get_matches_from::<_, &str>([])?)?)
    }

    pub fn gateway(&self, earlier_model: Earlier) -> Result<graphql::Settings> {
        let Exposure { trusted_documents, no_introspection, sign_on, .. } = &self.exposure;
        let recipe = Recipe {
            limits: self.bounds.of_requests(),
            executor: self.executor,
            introspection: !no_introspection,
            federation: self.federation,
            trusted_documents: trusted_documents.clone(),
        };
        Ok(graphql::Settings {
            edition: Edition::first(self.overlay.load()?, recipe)?,
            earlier_model,
            rate: self.bounds.rate_limit,
            subscriptions: self.bounds.of_subscriptions(),
            identity_provider: sign_on.provider()?,
        })
    }
}

pub fn address(text: &str) -> Result<SocketAddr> {
    let found = text.to_socket_addrs().ok().and_then(|mut all| all.next());
    found.context("expected a host and a port, as 127.0.0.1:8000")
}
