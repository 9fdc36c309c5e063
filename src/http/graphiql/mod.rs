//! GraphiQL at `/`, with its files under `/graphiql/`. Only the demo serves the persona picker.

use axum::Router;
use axum::http::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE};
use axum::response::Html;
use axum::routing::get;

/// A file from npm. `embedded` is empty where the build had no npm.
struct Bundle {
    name: &'static str,
    cdn_url: &'static str,
    integrity: &'static str,
    embedded: Option<&'static [u8]>,
}

const BUNDLES: &[Bundle] = include!(concat!(env!("OUT_DIR"), "/graphiql_bundles.rs"));

/// A file of this folder: its name and content.
type OwnFile = (&'static str, &'static [u8]);

const SHARED_FILES: &[OwnFile] =
    &[("page.css", include_bytes!("page.css")), ("editor.mjs", include_bytes!("editor.mjs"))];
const SERVE_FILES: &[OwnFile] = &[("serve.mjs", include_bytes!("serve.mjs"))];
const DEMO_FILES: &[OwnFile] =
    &[("examples.mjs", include_bytes!("examples.mjs")), ("demo.mjs", include_bytes!("demo.mjs"))];

/// The page and every file that it loads.
pub fn router(demo: bool) -> Router {
    let mut page = Page::default();
    for bundle in BUNDLES {
        page = page.with_bundle(bundle);
    }
    let start = if demo { DEMO_FILES } else { SERVE_FILES };
    for (name, content) in SHARED_FILES.iter().chain(start) {
        page = page.with_file(name, content, "");
    }
    page.into_router()
}

#[derive(Default)]
struct Page {
    files: Router,
    tags: Vec<String>,
    cdn_urls: Vec<&'static str>,
}

impl Page {
    fn with_bundle(mut self, bundle: &Bundle) -> Self {
        let check = format!(r#" integrity="{}" crossorigin"#, bundle.integrity);
        if let Some(content) = bundle.embedded {
            return self.with_file(bundle.name, content, &check);
        }
        self.tags.push(tag(bundle.cdn_url, &check));
        self.cdn_urls.push(bundle.cdn_url);
        self
    }

    fn with_file(mut self, name: &str, content: &'static [u8], attributes: &str) -> Self {
        let media_type = if is_style_sheet(name) {
            "text/css; charset=utf-8"
        } else {
            "text/javascript; charset=utf-8"
        };
        // The names carry no version, so a cached file could outlive an upgrade.
        let response = ([(CONTENT_TYPE, media_type), (CACHE_CONTROL, "no-cache")], content);
        // Relative, so that the page also works where a proxy serves it under a path.
        let url = format!("graphiql/{name}");
        self.files = self.files.route(&format!("/{url}"), get(response));
        self.tags.push(tag(&url, attributes));
        self
    }

    fn into_router(self) -> Router {
        let html = include_str!("page.html").replace("<!-- files -->", &self.tags.join("\n    "));
        let sources = [&["'self'"], self.cdn_urls.as_slice()].concat().join(" ");
        // GraphiQL's dialogs add style elements, and its style sheet holds its fonts and icons.
        let policy = format!(
            "default-src 'none'; script-src {sources}; style-src {sources} 'unsafe-inline'; \
             font-src data:; img-src 'self' data:; connect-src 'self'; \
             base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
        );
        let headers = [(CONTENT_SECURITY_POLICY, policy), (CACHE_CONTROL, "no-cache".to_owned())];
        self.files.route("/", get((headers, Html(html))))
    }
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
