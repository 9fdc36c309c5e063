//! The policy as one page, which holds its own script, styles and data.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use sha2::{Digest, Sha256};

use super::files::{OwnFile, own_files, own_tag};
use super::insight::Insight;
use crate::store::Rulebook;

const STYLES: &[OwnFile] =
    own_files!["theme.css", "policy/page.css", "policy/diagram.css", "policy/tables.css"];
/// They become one module, so each comes after those that it imports.
const SCRIPTS: &[OwnFile] = own_files![
    "dom.mjs",
    "policy/cells.mjs",
    "policy/geometry.mjs",
    "policy/diagram.mjs",
    "policy/tables.mjs",
    "policy/page.mjs",
];

/// For a file: it may load nothing at all.
pub fn policy_page(rulebook: &Rulebook) -> String {
    page(Insight::of(rulebook.clone()).overview(), "'none'", "").1
}

/// With the bar that leads to the other pages and follows reloads. Its security policy comes first.
pub fn served(overview: &str) -> (String, String) {
    let tags = ["bar.css", "policy/live.mjs"].map(own_tag).concat();
    let (policy, html) = page(overview, "'self'", &tags);
    (policy + "; frame-ancestors 'none'", html)
}

fn page(overview: &str, origin: &str, tags: &str) -> (String, String) {
    let (style, script) = (joined(STYLES), joined(SCRIPTS));
    let allowing = |inline: &str| {
        let hash = BASE64_STANDARD.encode(Sha256::digest(inline));
        format!("'sha256-{hash}' {origin}").replace(" 'none'", "")
    };
    let policy = format!(
        "default-src 'none'; script-src {}; style-src {}; img-src data:; connect-src {origin}; \
         base-uri 'none'; form-action 'none'",
        allowing(&script),
        allowing(&style),
    );
    let head = format!(
        r#"<meta http-equiv="Content-Security-Policy" content="{policy}">
    <style>{style}</style>
    <script type="application/json" id="overview">{overview}</script>
    <script type="module">{script}</script>
    {tags}"#
    );
    (policy, include_str!("policy/page.html").replace("<!-- files -->", &head))
}

fn joined(files: &[OwnFile]) -> String {
    let lines = files.iter().flat_map(|(_, content)| content.lines());
    Vec::from_iter(lines.filter(|line| !line.starts_with("import "))).join("\n")
}
