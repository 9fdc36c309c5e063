//! One run of `dev`: its reloads, and what it tells the terminal and the browser of them.

use std::io::{IsTerminal, stderr};
use std::sync::Arc;

use anyhow::{Result, anyhow};
use arc_swap::ArcSwap;
use axum::Router;
use axum::extract::State;
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use serde_json::json;
use tokio::sync::Notify;
use tokio_util::sync::CancellationToken;

use super::{Watch, sample};
use crate::cli::options::Overlay;
use crate::cli::personas::{Persona, SharedPassword};
use crate::cli::{one_message, tell};
use crate::graphql::{self, Gateway};
use crate::policy::Source;
use crate::policy::analysis::{Diff, warnings};

const START_OVER: &str = "If the data does not matter, stop `dev` and delete fieldgate.db*";

pub struct Session {
    gateway: Arc<Gateway>,
    overlay: Overlay,
    password: SharedPassword,
    status: ArcSwap<Status>,
}

#[derive(Default, serde::Serialize)]
struct Status {
    /// How many reloads have succeeded.
    version: u64,
    /// Why the files as they are now are not in force.
    mistake: Option<String>,
}

impl Session {
    pub async fn start(gateway: Arc<Gateway>, overlay: Overlay) -> Result<Arc<Self>> {
        let password = sample::fill(&gateway.store).await?;
        let session = Self { gateway, overlay, password, status: ArcSwap::default() };
        session.tell_warnings();
        if session.personas().await?.is_empty() {
            tracing::warn!(
                "there is no persona yet: `fieldgate user add NAME@example.com` makes one"
            );
        }
        Ok(Arc::new(session))
    }

    pub async fn personas(&self) -> Result<Vec<Persona>> {
        sample::personas(&self.gateway.store, &self.password).await
    }

    /// Its own routes, in front of the others. Personas come and go while it runs.
    pub fn router(self: Arc<Self>, others: Router) -> Router {
        let status = async |State(it): State<Arc<Self>>| as_json(&**it.status.load());
        let personas = async |State(it): State<Arc<Self>>| match it.personas().await {
            Ok(personas) => as_json(&personas),
            Err(error) => {
                tracing::warn!("cannot list the personas: {error:#}");
                StatusCode::SERVICE_UNAVAILABLE.into_response()
            }
        };
        Router::new()
            .route("/dev/status", get(status))
            .route("/demo/personas", get(personas))
            .with_state(self)
            .fallback_service(others)
    }

    pub async fn keep_reloading(
        self: Arc<Self>,
        mut watch: Watch,
        hung_up: Arc<Notify>,
        shutdown: CancellationToken,
    ) {
        let had_terminal = stderr().is_terminal();
        loop {
            tokio::select! {
                () = watch.saved() => {}
                () = hung_up.notified() => {}
            }
            // Closing its terminal sends SIGHUP too, and must not leave it running unseen.
            if had_terminal && !stderr().is_terminal() {
                return shutdown.cancel();
            }
            let mistake = self.reload().await.err().map(|error| one_message(&error));
            if let Some(mistake) = &mistake {
                tell(format_args!("\nerror: {mistake}\nthe last good version goes on serving"));
            }
            let version = self.status.load().version + u64::from(mistake.is_none());
            self.status.store(Arc::new(Status { version, mistake }));
        }
    }

    async fn reload(&self) -> Result<()> {
        let store = &self.gateway.store;
        let in_force = || (store.policy(), graphql::shape(store.model()));
        let (old, old_shape) = in_force();
        let rulebook = self.overlay.load()?;
        let plan = store.plan(rulebook.model.declaration).await?;
        self.gateway.reload(rulebook).await.map_err(|error| match plan.refusals.is_empty() {
            true => error,
            false => anyhow!("{}\n{START_OVER}", one_message(&error)),
        })?;
        if !plan.account.steps.is_empty() {
            tell(format_args!("\nin the database:\n  {}", plan.account.steps.join("\n  ")));
        }
        let (new, new_shape) = in_force();
        let diff = Diff::across_models((&old, &old_shape), (&new, &new_shape));
        match diff.is_empty() {
            true => tell("\nreloaded: nobody gained or lost anything"),
            false => tell(format_args!("\nreloaded:\n{}", diff.to_string().trim_end())),
        }
        self.tell_warnings();
        Ok(())
    }

    /// Those of `policy check`. A file that has been spoilt meanwhile is the next reload's to report.
    fn tell_warnings(&self) {
        let store = &self.gateway.store;
        let source = self.overlay.policy.as_deref().and_then(|path| Source::read(path).ok());
        let found = warnings(source.as_ref(), &store.policy(), &graphql::shape(store.model()));
        found.iter().flatten().for_each(|warning| tell(format_args!("warning: {warning}")));
    }
}

fn as_json(value: &impl serde::Serialize) -> Response {
    ([(CONTENT_TYPE, "application/json")], json!(value).to_string()).into_response()
}
