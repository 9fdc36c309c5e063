//! The files under `/graphiql/`, and the pages that run on GraphiQL's bundles.

use axum::Router;
use axum::http::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE};
use axum::response::Html;
use axum::routing::{MethodRouter, get};

/// A file from npm. `embedded` is empty where the build had no npm.
struct Bundle {
    name: &'static str,
    cdn_url: &'static str,
    integrity: &'static str,
    embedded: Option<&'static [u8]>,
}

const BUNDLES: &[Bundle] = include!(concat!(env!("OUT_DIR"), "/graphiql_bundles.rs"));

/// A file of this folder: its name and content.
pub type OwnFile = (&'static str, &'static str);

macro_rules! own_files {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!($name))),*]
    };
}
pub(super) use own_files;

/// These and the embedded bundles.
pub fn router(own: &[&[OwnFile]]) -> Router {
    let own = own.concat().into_iter().map(|(name, content)| (name, content.as_bytes()));
    let bundles = BUNDLES.iter().filter_map(|it| Some((it.name, it.embedded?)));
    bundles.chain(own).fold(Router::new(), |router, (name, content)| {
        let media_type = if is_style_sheet(name) {
            "text/css; charset=utf-8"
        } else {
            "text/javascript; charset=utf-8"
        };
        // The names carry no version, so a cached file could outlive an upgrade.
        let response = ([(CONTENT_TYPE, media_type), (CACHE_CONTROL, "no-cache")], content);
        router.route(&format!("/{}", url(name)), get(response))
    })
}

/// A page that loads the bundles, and then these files.
pub fn page(own: &[&str]) -> MethodRouter {
    let bundles = BUNDLES.iter().map(|it| {
        let url = if it.embedded.is_some() { url(it.name) } else { it.cdn_url.to_owned() };
        tag(&url, &format!(r#" integrity="{}" crossorigin"#, it.integrity))
    });
    let tags = Vec::from_iter(bundles.chain(own.iter().map(|name| own_tag(name))));
    let html = include_str!("page.html").replace("<!-- files -->", &tags.join("\n    "));
    let cdn_urls = BUNDLES.iter().filter(|it| it.embedded.is_none()).map(|it| it.cdn_url);
    let sources = Vec::from_iter(["'self'"].into_iter().chain(cdn_urls)).join(" ");
    // GraphiQL's dialogs add style elements, and its style sheet holds its fonts and icons.
    let policy = format!(
        "default-src 'none'; script-src {sources}; style-src {sources} 'unsafe-inline'; \
         font-src data:; img-src 'self' data:; connect-src 'self'; \
         base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    );
    let headers = [(CONTENT_SECURITY_POLICY, policy), (CACHE_CONTROL, "no-cache".to_owned())];
    get((headers, Html(html)))
}

pub fn own_tag(name: &str) -> String {
    tag(&url(name), "")
}

/// Relative, so that a page also works where a proxy serves it under a path.
fn url(name: &str) -> String {
    format!("graphiql/{name}")
}

fn tag(url: &str, attributes: &str) -> String {
    if is_style_sheet(url) {
        format!(r#"<link rel="stylesheet" href="{url}"{attributes}>"#)
    } else if url.ends_with(".mjs") {
        format!(r#"<script type="module" src="{url}"{attributes}></script>"#)
    } else {
        format!(r#"<script defer src="{url}"{attributes}></script>"#)
    }
}

fn is_style_sheet(name: &str) -> bool {
    name.ends_with(".css")
}
