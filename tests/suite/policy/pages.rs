//! The pages about the policy: their examples are run as they stand.

use std::path::Path;

use tokio::process::Command;

use super::reload::hang_up;
use super::{run_on, run_with};
use crate::support::{Database, Server, repo_path, repo_text};

/// The fenced blocks of a page, as (what follows the opening fence, content).
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

/// A reader's terminal, in a folder of its own that has the repository's `tests`.
struct Terminal {
    server: Option<Server>,
    db: Database,
}

impl Terminal {
    fn new() -> Self {
        let db = Database::sqlite();
        std::os::unix::fs::symlink(repo_path("tests"), db.storage().with_file_name("tests"))
            .unwrap();
        Self { server: None, db }
    }

    /// What a command prints. The server gets a free port in place of the page's.
    async fn run(&mut self, command: &str) -> String {
        let in_folder = |name| self.db.storage().with_file_name(name);
        match (command, &self.server) {
            ("fieldgate serve --policy policy.toml &", None) => {
                let policy = in_folder("policy.toml");
                self.server =
                    Some(Server::serve(&self.db, &["--policy", policy.to_str().unwrap()]).await);
                String::new()
            }
            ("kill -HUP $!", Some(server)) => {
                hang_up(server, "policy reloaded").await;
                String::new()
            }
            (_, server) => {
                let url = server.as_ref().map_or("", |server| &server.url);
                let programs = Path::new(env!("CARGO_BIN_EXE_fieldgate")).parent().unwrap();
                let output = Command::new("sh")
                    .args([
                        "-c",
                        &format!("exec 2>&1; {}", command.replace("http://127.0.0.1:8000", url)),
                    ])
                    .current_dir(in_folder(""))
                    .env_clear()
                    .env(
                        "PATH",
                        format!("{}:{}", programs.display(), std::env::var("PATH").unwrap()),
                    )
                    .env("FIELDGATE_DATABASE_URL", &self.db.url)
                    .output();
                String::from_utf8(output.await.unwrap().stdout).unwrap()
            }
        }
    }
}

#[tokio::test]
async fn the_guide_to_changing_the_policy_prints_what_it_shows() {
    let page = repo_text("docs/changing-the-policy.md");
    let mut terminal = Terminal::new();
    let mut commands = 0;

    for (kind, content) in blocks(&page) {
        if let Some(name) = kind.strip_prefix("toml title=") {
            terminal.db.write_file(name.trim_matches('"'), content);
            continue;
        }
        assert_eq!(kind, "console", "a block that this test would not run");
        for step in format!("\n{}", content.replace("\\\n", "")).split("\n$ ").skip(1) {
            let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
            let printed = terminal.run(command).await;
            assert!(
                printed.trim_end() == shown.trim_end(),
                "$ {command}\n{printed}--- but the page shows\n{shown}"
            );
            commands += 1;
        }
    }
    assert!(commands >= 10, "only {commands} commands were found");
}

#[tokio::test]
async fn every_example_in_the_reference_is_accepted_without_a_warning() {
    let page = repo_text("docs/policy.md");
    let examples: Vec<_> = blocks(&page).filter(|(kind, _)| *kind == "toml").collect();
    assert!(examples.len() >= 5);

    for (_, example) in examples {
        let output = match example.contains("[[expect]]") {
            true => {
                run_with(&[("expect.toml", example.as_bytes())], "policy test expect.toml").await
            }
            false => run_on(example, "policy check policy.toml").await,
        };
        assert_eq!(output.stderr, "", "{example}");
        output.success();
    }
}
