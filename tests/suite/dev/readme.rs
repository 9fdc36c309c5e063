//! The README's first screen shows the app that `init` writes.

use serde_json::Value;

use super::{Folder, persona};
use crate::docs::blocks;
use crate::support::repo_text;

#[tokio::test]
async fn the_readme_quotes_the_new_app_and_its_answers() {
    let (folder, readme) = (Folder::with_app().await, repo_text("README.md"));
    let shown = |title: &str| {
        let is_it = |kind: &str| kind.ends_with(&format!(" title=\"{title}\""));
        blocks(&readme).find(|(kind, _)| is_it(kind)).expect(title).1
    };
    for file in ["model.graphql", "policy.toml"] {
        let whole = folder.read(file);
        for line in shown(file).lines() {
            assert!(whole.lines().any(|it| it == line), "{file} has no {line}");
        }
    }
    let dev = folder.dev().await;
    for (role, name) in [("manager", "mia"), ("designer", "dan")] {
        let response = persona(&dev, name).await.run(shown("query")).await.json();
        assert_eq!(response["data"], shown(role).parse::<Value>().unwrap());
    }
}
