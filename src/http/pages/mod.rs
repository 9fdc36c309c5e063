//! The pages for a browser. `serve` has GraphiQL alone. `demo` and `dev` add personas to it, a page
//! that compares two of them, and the policy's page.

mod files;
mod insight;
mod policy;
mod reasons;
mod starters;

use std::sync::Arc;

use axum::Router;
use axum::extract::State;
use axum::http::header::{CONTENT_SECURITY_POLICY, CONTENT_TYPE};
use axum::response::Html;
use axum::routing::{get, post};

use super::App;
use files::{OwnFile, own_files, page};
use insight::Insights;
pub use policy::policy_page;

const EDITOR: &[OwnFile] = own_files!["page.css", "editor.mjs"];
const PLAIN: &[OwnFile] = own_files!["serve.mjs"];
const WITH_PERSONAS: &[OwnFile] = own_files![
    "theme.css",
    "bar.css",
    "bar.mjs",
    "dom.mjs",
    "personas.mjs",
    "demo.mjs",
    "examples.mjs",
    "compare/page.css",
    "compare/page.mjs",
    "compare/query.mjs",
    "compare/align.mjs",
    "compare/reasons.mjs",
    "compare/table.mjs",
    "policy/live.mjs",
];

pub fn plain() -> Router {
    files::router(&[EDITOR, PLAIN]).route("/", page(&["page.css", "serve.mjs"]))
}

/// Only for a server whose users' passwords are public.
pub fn with_personas(app: &Arc<App>) -> Router {
    type Shared = State<Arc<Insights>>;
    const JSON: &str = "application/json";
    let policy = async |State(insights): Shared| {
        let (security_policy, html) = policy::served(insights.now().overview());
        ([(CONTENT_SECURITY_POLICY, security_policy)], Html(html))
    };
    let overview =
        async |State(it): Shared| ([(CONTENT_TYPE, JSON)], it.now().overview().to_owned());
    let queries =
        async |State(it): Shared| ([(CONTENT_TYPE, JSON)], starters::of(&it.now().rulebook));
    let styled = |own: &[&str]| page(&[&["page.css", "theme.css", "bar.css"], own].concat());
    Router::new()
        .route("/policy", get(policy))
        .route("/demo/policy", get(overview))
        .route("/demo/queries", get(queries))
        .route("/demo/explain", post(reasons::post))
        .with_state(Arc::new(Insights::of(app.clone())))
        .route("/", styled(&["demo.mjs"]))
        .route("/compare", styled(&["compare/page.css", "compare/page.mjs"]))
        .merge(files::router(&[EDITOR, WITH_PERSONAS]))
}
