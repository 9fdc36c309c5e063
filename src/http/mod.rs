//! The HTTP interface: routes, and what every response has in common.

mod body;
mod client;
mod files;
mod graphiql;
mod graphql;
mod headers;
mod multipart;
mod reply;
mod server;
mod socket;

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::State;
use axum::http::header::{CONTENT_TYPE, RETRY_AFTER};
use axum::http::{HeaderName, HeaderValue, Method, StatusCode};
use axum::response::IntoResponse;
use axum::routing::get;
use ipnet::IpNet;
use tokio_util::sync::CancellationToken;
use tower_http::compression::predicate::{Predicate, SizeAbove};
use tower_http::compression::{CompressionLayer, CompressionLevel};
use tower_http::cors::{AllowHeaders, CorsLayer};

use crate::graphql::{Gateway, Refusal};
use crate::observe::{Metrics, Tracing};
pub use server::serve;
pub use socket::SocketLimits;

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
const READINESS_TIMEOUT: Duration = Duration::from_secs(2);

pub struct App {
    pub gateway: Arc<Gateway>,
    pub metrics: Metrics,
    pub tracing: Tracing,
    pub sockets: SocketLimits,
    pub trusted_proxies: Vec<IpNet>,
    pub shutdown: CancellationToken,
}

pub struct Routes {
    pub graphiql: bool,
    pub metrics: bool,
    pub cors_origins: Vec<HeaderValue>,
    /// The demo's personas, as JSON.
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
        .route("/files/{message}", get(files::get))
        .route("/healthz", get("ok\n"))
        .route("/readyz", get(ready))
        .with_state(app.clone());
    if routes.metrics {
        router = router.merge(metrics_router(app));
    }
    if routes.graphiql {
        router = router.merge(graphiql::router(routes.personas.is_some()).layer(compression));
    }
    if let Some(personas) = routes.personas {
        router =
            router.route("/demo/personas", get(([(CONTENT_TYPE, "application/json")], personas)));
    }
    if routes.cors_origins.is_empty() {
        return router;
    }
    let cors = CorsLayer::new()
        .allow_origin(routes.cors_origins)
        .allow_methods([Method::GET, Method::POST])
        .allow_headers(AllowHeaders::mirror_request())
        .expose_headers([REQUEST_ID, RETRY_AFTER])
        .max_age(Duration::from_secs(3600));
    router.layer(cors)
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
