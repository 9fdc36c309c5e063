//! The HTTP interface: routes, and what every response has in common.

mod body;
mod client;
mod cors;
mod explain;
mod files;
mod graphql;
mod headers;
mod multipart;
mod pages;
mod reply;
mod server;
mod socket;
mod stall;

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::State;
use axum::http::header::CONTENT_TYPE;
use axum::http::{HeaderName, StatusCode};
use axum::response::IntoResponse;
use axum::routing::get;
use tokio_util::sync::CancellationToken;
use tower_http::compression::predicate::{Predicate, SizeAbove};
use tower_http::compression::{CompressionLayer, CompressionLevel};

use crate::graphql::{Gateway, Refusal};
use crate::observe::{Metrics, Tracing};
pub use client::Proxies;
pub use cors::Origin;
pub use explain::explain;
pub use pages::policy_page;
pub use server::serve;
pub use socket::{SocketLimits, Sockets};

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
const READINESS_TIMEOUT: Duration = Duration::from_secs(2);

pub struct App {
    pub gateway: Arc<Gateway>,
    pub metrics: Metrics,
    pub tracing: Tracing,
    pub sockets: Sockets,
    pub proxies: Proxies,
    pub shutdown: CancellationToken,
}

pub struct Routes {
    pub graphiql: bool,
    pub metrics: bool,
    pub cors_origins: Vec<Origin>,
    /// The personas of `demo` or `dev`, as JSON. With them come the pages that show the policy.
    pub personas: Option<String>,
}

impl App {
    fn count(&self, refusals: &[Refusal]) {
        refusals.iter().for_each(|refusal| self.metrics.refusal(refusal.code.into()));
    }
}

pub fn router(app: &Arc<App>, routes: Routes) -> Router {
    let compression = CompressionLayer::new().quality(CompressionLevel::Fastest);
    let compression = compression.compress_when(
        SizeAbove::new(1024)
            .and(|status, _, _: &_, _: &_| status != StatusCode::SWITCHING_PROTOCOLS),
    );
    let mut router = Router::new()
        .route("/graphql", get(graphql::get).post(graphql::post).layer(compression.clone()))
        .route("/files/{row}", get(files::get))
        .route("/files/{row}/{field}", get(files::get))
        .route("/healthz", get("ok\n"))
        .route("/readyz", get(ready))
        .with_state(app.clone());
    if routes.metrics {
        router = router.merge(metrics_router(app));
    }
    if routes.graphiql {
        let pages =
            if routes.personas.is_some() { pages::with_personas(app) } else { pages::plain() };
        router = router.merge(pages.layer(compression));
    }
    if let Some(personas) = routes.personas {
        router =
            router.route("/demo/personas", get(([(CONTENT_TYPE, "application/json")], personas)));
    }
    if routes.cors_origins.is_empty() {
        return router;
    }
    router.layer(cors::layer(routes.cors_origins))
}

pub fn metrics_router(app: &Arc<App>) -> Router {
    let render = async |State(app): State<Arc<App>>| {
        let media_type = "application/openmetrics-text; version=1.0.0; charset=utf-8";
        ([(CONTENT_TYPE, media_type)], app.metrics.render(&app.gateway.store).await)
    };
    Router::new().route("/metrics", get(render)).with_state(app.clone())
}

async fn ready(State(app): State<Arc<App>>) -> impl IntoResponse {
    let store = &app.gateway.store;
    match tokio::time::timeout(READINESS_TIMEOUT, store.ping()).await {
        Ok(Ok(())) if !store.hub.is_deaf() => (StatusCode::OK, "ready\n"),
        _ => (StatusCode::SERVICE_UNAVAILABLE, "the database is unavailable\n"),
    }
}
