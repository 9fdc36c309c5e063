//! Prometheus metrics. Every label comes from a fixed set, never from a request.

use std::time::Duration;

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

use super::VERSION;
use crate::store::Store;
use crate::store::jobs::Kind;

pub struct Metrics {
    registry: Registry,
    requests: Family<RequestLabels, Counter>,
    duration: Histogram,
    refusals: Family<[(&'static str, &'static str); 1], Counter>,
    statements: Counter,
    subscriptions: Gauge,
    mail_queue: Gauge,
    jobs: Family<[(&'static str, &'static str); 2], Gauge>,
    deliveries: Family<[(&'static str, &'static str); 2], Gauge>,
    pub sockets: Gauge,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, prometheus_client::encoding::EncodeLabelSet)]
struct RequestLabels {
    kind: &'static str,
    status: u16,
}

impl Metrics {
    pub fn new() -> Self {
        let mut it = Self {
            registry: Registry::with_prefix("fieldgate"),
            requests: Family::default(),
            duration: Histogram::new(exponential_buckets(0.0005, 2.0, 17)),
            refusals: Family::default(),
            statements: Counter::default(),
            subscriptions: Gauge::default(),
            mail_queue: Gauge::default(),
            jobs: Family::default(),
            deliveries: Family::default(),
            sockets: Gauge::default(),
        };
        // A gauge, since scrapers of the older text format do not know the type `info`.
        let build = Family::<[(&str, &str); 1], Gauge>::default();
        build.get_or_create(&[("version", VERSION)]).set(1);
        it.registry.register("build_info", "The version that runs", build);
        it.registry.register(
            "requests",
            "HTTP requests to /graphql and /files",
            it.requests.clone(),
        );
        it.registry.register("request_duration_seconds", "How long they took", it.duration.clone());
        it.registry.register(
            "sql_statements",
            "SQL statements run for callers",
            it.statements.clone(),
        );
        it.registry.register("refusals", "Errors sent to clients", it.refusals.clone());
        it.registry.register("sockets", "Open WebSockets", it.sockets.clone());
        it.registry.register("subscriptions", "Open subscriptions", it.subscriptions.clone());
        it.registry.register("mail_queue", "Mails that wait to be sent", it.mail_queue.clone());
        it.registry.register("jobs", "Queued jobs that wait or were given up", it.jobs.clone());
        it.registry.register(
            "deliveries",
            "The same, of events for services",
            it.deliveries.clone(),
        );
        it
    }

    pub fn request(&self, kind: &'static str, status: u16, took: Duration) {
        self.requests.get_or_create(&RequestLabels { kind, status }).inc();
        self.duration.observe(took.as_secs_f64());
    }

    pub fn refusal(&self, code: &'static str) {
        self.refusals.get_or_create(&[("code", code)]).inc();
    }

    async fn count_jobs(&self, store: &Store) {
        let Ok(counts) = store.count_jobs().await else { return };
        let states = |kind: Kind| {
            let counted = counts.iter().find(|it| it.0 == kind.name());
            let (waiting, failed) = counted.map_or((0, 0), |it| (it.1, it.2));
            [("waiting", waiting), ("failed", failed)]
        };
        self.mail_queue.set(states(Kind::Mail)[0].1);
        for (name, kind) in [("mail", Kind::Mail), ("file_deletion", Kind::FileDeletion)] {
            for (state, count) in states(kind) {
                self.jobs.get_or_create(&[("kind", name), ("state", state)]).set(count);
            }
        }
        for name in store.policy().services().map(|it| it.name) {
            for (state, count) in states(Kind::Delivery(name)) {
                self.deliveries.get_or_create(&[("service", name), ("state", state)]).set(count);
            }
        }
    }

    /// In the OpenMetrics text format. While the database is away, the queue keeps its last counts.
    pub async fn render(&self, store: &Store) -> String {
        let _ = tokio::time::timeout(Duration::from_secs(1), self.count_jobs(store)).await;
        self.statements
            .inner()
            .fetch_max(store.statements_run(), std::sync::atomic::Ordering::Relaxed);
        self.subscriptions.set(store.hub.subscriptions() as i64);
        let mut text = String::new();
        // Writing to memory cannot fail.
        let _ = prometheus_client::encoding::text::encode(&mut text, &self.registry);
        text
    }
}
