//! `serve`: puts the parts together, runs them, and takes them down in order.

use std::net::SocketAddr;
use std::sync::Arc;
use std::thread::available_parallelism;
use std::time::Duration;

use anyhow::{Context, Result};
use axum::Router;
use chrono::TimeDelta;
use tokio::net::{TcpListener, TcpSocket};
use tokio_util::sync::CancellationToken;

use super::chores::{check_storage, keep_history_short, keep_house, keep_reloading};
use super::dev::{Session, Watch};
use super::options::Database;
use super::settings::Settings;
use super::storage::Storage;
use super::sweeper::Sweeper;
use super::{loopback, sample, signals};
use crate::files::Signer;
use crate::graphql::{Gateway, Services};
use crate::http::{self, App, Proxies, Routes, Sockets};
use crate::observe::{Metrics, Tracing, VERSION, logs};
use crate::store::remodel::Earlier;
use crate::store::{DatabaseSettings, Store};
use crate::webhooks::Courier;

#[derive(clap::Args)]
pub struct Serve {
    #[command(flatten)]
    pub database: Database,
    /// The most connections to the database. Without it, two for each core, from 4 to 32
    #[arg(long, value_name = "N",  value_parser = clap::value_parser!(u16).range(1..))]
    pub database_connections: Option<u16>,
    /// Delete activity entries this many days old, and invitations that expired so long ago.
    /// Without it, they are kept
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    pub retention_days: Option<u16>,
    #[command(flatten)]
    pub storage: Storage,
    #[command(flatten)]
    pub settings: Settings,
    #[arg(skip)]
    pub mode: Mode,
}

/// The command that started it.
#[derive(Default)]
pub enum Mode {
    #[default]
    Serve,
    Demo,
    Dev(Watch),
}

impl Mode {
    fn has_personas(&self) -> bool {
        !matches!(self, Self::Serve)
    }

    /// Under `dev` no other instance runs, and undoing an edit must undo its change.
    fn earlier_model(&self) -> Earlier {
        if matches!(self, Self::Dev(_)) { Earlier::Restore } else { Earlier::Tolerate }
    }

    fn guard(&self, router: Router) -> Router {
        if self.has_personas() { loopback::refusing_other_hosts(router) } else { router }
    }
}

impl Serve {
    pub fn run(self) -> Result<()> {
        let observation = &self.settings.observation;
        logs::start(observation.log_format, observation.log_level);
        let tracing = Tracing::start(observation.otlp_endpoint.as_ref())?;
        let runtime = tokio::runtime::Runtime::new()?;
        let outcome = runtime.block_on(self.serve(tracing.clone()));
        runtime.shutdown_timeout(Duration::from_secs(1));
        tracing.shut_down();
        outcome
    }

    async fn serve(&self, tracing: Tracing) -> Result<()> {
        // All that can be wrong without a database comes first, so that a typo creates no file.
        let settings = &self.settings;
        let for_gateway = settings.gateway(self.mode.earlier_model())?;
        let rulebook = for_gateway.edition.rulebook.clone();
        let (courier, links) = settings.mail.open()?.unzip();
        let sender = Arc::new(settings.services.sender(&rulebook.policy)?);
        let files = self.storage.open()?;
        let listener = listen(settings.listen)?;
        let metrics_listener = settings.observation.metrics_listen.map(listen).transpose()?;

        tracing::info!("starting fieldgate {VERSION}");
        let store = Store::open(&self.database_settings(), rulebook.clone()).await?;
        store.adopt(&rulebook.policy).await?;
        store.listen().await.context("cannot listen for the database's events")?;
        let signer = Signer::new(&store.secret("file urls").await?)?;
        let services = Services {
            files,
            signer,
            links,
            sender: sender.clone(),
            password_guesses: settings.bounds.of_sign_ins(),
            base_url: settings.exposure.base_url.clone().unwrap_or_default(),
        };
        let gateway = Gateway::new(store.clone(), services, for_gateway).await?;
        let (personas, dev) = match &self.mode {
            Mode::Serve => (None, None),
            Mode::Demo => (Some(sample::fill(&store, &gateway.services.files).await?), None),
            Mode::Dev(watch) => {
                let session = Session::start(gateway.clone(), settings.overlay.clone()).await?;
                (Some(session.personas().await?), Some((session, watch.clone())))
            }
        };
        let app = Arc::new(App {
            gateway: gateway.clone(),
            metrics: Metrics::new(),
            tracing,
            sockets: Sockets::new(settings.bounds.of_sockets()),
            proxies: Proxies::trusting(settings.exposure.trusted_proxies.clone()),
            shutdown: CancellationToken::new(),
        });

        let hung_up = signals::handle(app.shutdown.clone())?;
        tokio::spawn(keep_house(gateway.clone()));
        if let Some(days) = self.retention_days {
            tokio::spawn(keep_history_short(store.clone(), TimeDelta::days(days.into())));
        }
        tokio::spawn(check_storage(gateway.clone()));
        gateway.tasks.spawn(store.clone().run_jobs(Sweeper(gateway.clone()), app.shutdown.clone()));
        for service in sender.services() {
            let courier = Courier { service, sender: sender.clone(), store: store.clone() };
            gateway.tasks.spawn(store.clone().run_jobs(courier, app.shutdown.clone()));
        }
        match courier {
            Some(courier) => {
                drop(gateway.tasks.spawn(store.clone().run_jobs(courier, app.shutdown.clone())))
            }
            None if self.mode.has_personas() => {}
            None => tracing::warn!(
                "no mail server is set (--smtp-url): inviters are handed invitation tokens, and \
                 passwords cannot be reset. Companies that do not trust each other need one"
            ),
        }
        let routes = Routes {
            graphiql: !settings.exposure.no_graphiql,
            metrics: metrics_listener.is_none(),
            cors_origins: settings.exposure.cors_origins.clone(),
            personas: personas.as_ref().map(serde_json::to_string).transpose()?,
        };
        let mut router = http::router(&app, routes);
        if let Some((session, watch)) = dev {
            router = session.clone().router(router);
            tokio::spawn(session.keep_reloading(watch, hung_up, app.shutdown.clone()));
        } else {
            tokio::spawn(keep_reloading(gateway.clone(), settings.overlay.clone(), hung_up));
        }
        if let Some(listener) = metrics_listener {
            tracing::info!("metrics on http://{}", listener.local_addr()?);
            let router = self.mode.guard(http::metrics_router(&app));
            tokio::spawn(http::serve(app.clone(), listener, router));
        }
        self.introduce();
        tracing::info!("listening on http://{}", listener.local_addr()?);
        tokio::spawn(http::serve(app.clone(), listener, self.mode.guard(router))).await?;

        tracing::info!("shutting down");
        gateway.tasks.close();
        let patience = gateway.limits.request_time + Duration::from_secs(1);
        if tokio::time::timeout(patience, gateway.tasks.wait()).await.is_err() {
            tracing::warn!("some connections did not finish in time");
        }
        store.close().await;
        Ok(())
    }

    fn introduce(&self) {
        match self.mode {
            Mode::Serve => {}
            Mode::Demo => {
                let url = &self.database.database_url;
                tracing::info!("commands reach it with --database-url {url}");
                tracing::info!(
                    "this is a demo: open the address below and pick a persona. Nothing is kept"
                );
            }
            Mode::Dev(_) => tracing::info!(
                "open the address below and pick a persona. Saving the model or the policy reloads it"
            ),
        }
    }

    fn database_settings(&self) -> DatabaseSettings {
        // A little after the request's own limit, so that the client hears of that one.
        let statement_timeout =
            self.settings.bounds.of_requests().request_time + Duration::from_secs(1);
        // More only make the database switch between them, which costs rate and latency.
        let usual_connections = (2 * available_parallelism().map_or(1, usize::from)).clamp(4, 32);
        DatabaseSettings {
            url: self.database.database_url.clone(),
            direct_url: self.database.direct_database_url.clone(),
            connections: self.database_connections.map_or(usual_connections, usize::from),
            create: true,
            statement_timeout: Some(statement_timeout),
        }
    }
}

fn listen(address: SocketAddr) -> Result<TcpListener> {
    let bind = || {
        let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
        socket.set_reuseaddr(cfg!(unix))?;
        socket.bind(address)?;
        // Room for all the sockets that reconnect at once after a restart.
        socket.listen(4096)
    };
    bind().with_context(|| format!("cannot listen on {address}"))
}
