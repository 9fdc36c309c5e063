//! Follows a guide as a reader would: saves its files, types its commands, and compares what they print.

use std::fs;
use std::path::{Path, PathBuf};

use tokio::process::{Child, Command};

use crate::dev::after_reload;
use crate::policy::hang_up;
use crate::support::python::{free_port, serve_script};
use crate::support::{Program, Server, eventually, repo_path, repo_text};

const USUAL_URL: &str = "http://127.0.0.1:8000";

/// The fenced blocks of a page, as (what follows the opening fence, content).
pub fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

/// `scripts/ten-minutes` names an installed one.
fn program() -> String {
    std::env::var("FIELDGATE_TEST_PROGRAM").unwrap_or(env!("CARGO_BIN_EXE_fieldgate").to_owned())
}

#[derive(Default)]
struct Terminal {
    folder: PathBuf,
    server: Option<Server>,
    is_dev: bool,
    /// How much of the server's log came before the last save.
    log_read: usize,
    service: Option<Child>,
    service_port: u16,
    files: Vec<(String, String)>,
    exported: Vec<(String, String)>,
}

/// Starts in an empty folder, or one with only the repository's `tests` if the page needs them.
/// Returns how many commands it has.
pub async fn follow(page: &str) -> usize {
    let (text, scratch, mut commands) = (repo_text(page), tempfile::tempdir().unwrap(), 0);
    let folder = scratch.path().to_owned();
    let mut terminal = Terminal { folder, service_port: free_port(), ..Terminal::default() };
    if text.contains(" tests/fixtures/") {
        std::os::unix::fs::symlink(repo_path("tests"), terminal.path("tests")).unwrap();
    }
    for (kind, content) in blocks(&text) {
        let named = |key: &str| kind.split_once(key).map(|(_, name)| name.trim_matches('"'));
        if let Some(name) = named(" title=") {
            terminal.save(name, content);
        } else if let Some(name) = named(" append=") {
            terminal.append(name, content).await;
        } else if kind == "text dev" {
            terminal.expect_in_log(content).await;
        } else {
            assert_eq!(kind, "console", "a block that this test would not run");
            commands += terminal.type_in(content, page).await;
        }
    }
    commands
}

impl Terminal {
    fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    async fn type_in(&mut self, block: &str, page: &str) -> usize {
        let block = format!("\n{}", block.replace("\\\n", ""));
        let steps = Vec::from_iter(block.split("\n$ ").skip(1));
        for step in &steps {
            let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
            let printed = self.run(command).await;
            assert!(
                printed.trim_end() == shown.trim_end(),
                "$ {command}\n{printed}--- but {page} shows\n{shown}"
            );
        }
        steps.len()
    }

    async fn append(&mut self, name: &str, more: &str) {
        let path = self.path(name);
        let content = fs::read_to_string(&path).unwrap() + "\n" + more;
        let save = || fs::write(path, content).unwrap();
        match &self.server {
            Some(dev) if self.is_dev && ["model.graphql", "policy.toml"].contains(&name) => {
                self.log_read = dev.log().len();
                after_reload(dev, save).await;
            }
            _ => save(),
        }
    }

    /// A line `…` stands for any number of lines.
    async fn expect_in_log(&self, shown: &str) {
        let is_there = async || {
            let log = self.server.as_ref().unwrap().log();
            let mut parts = shown.split("…\n").map(|part| part.trim_end_matches(' '));
            let after = |rest, part| str::split_once(rest, part).map(|(_, rest)| rest);
            parts.try_fold(&log[self.log_read..], after).map(drop)
        };
        eventually(&format!("`dev` to print\n{shown}"), is_there).await;
    }

    /// The server and the service get free ports in place of the page's.
    fn with_ports(&self, text: &str) -> String {
        let text = text.replace("8100", &self.service_port.to_string());
        text.replace(USUAL_URL, self.server.as_ref().map_or(USUAL_URL, |server| &server.url))
    }

    fn save(&mut self, name: &str, content: &str) {
        fs::write(self.path(name), self.with_ports(content)).unwrap();
        if content.contains(USUAL_URL) {
            self.files.push((name.to_owned(), content.to_owned()));
        }
    }

    async fn run(&mut self, command: &str) -> String {
        if let Some(args) = command.strip_prefix("fieldgate ").and_then(|it| it.strip_suffix('&')) {
            let args = self.with_ports(args);
            let args = Vec::from_iter(args.split_whitespace());
            self.is_dev = args[0] == "dev";
            let program = Program::other(&program(), &args).in_folder(&self.folder);
            let program =
                self.exported.iter().fold(program, |it, (name, value)| it.env(name, value));
            self.server = Some(Server::start(program).await);
            for (name, content) in std::mem::take(&mut self.files) {
                self.save(&name, &content);
            }
        } else if let Some(script) =
            command.strip_prefix("python3 ").and_then(|it| it.strip_suffix(" &"))
        {
            self.service =
                Some(serve_script(&self.path(script), self.service_port, &self.exported).await);
        } else if let Some(folder) = command.strip_prefix("cd ") {
            self.folder.push(folder);
        } else if command == "kill -HUP $!" {
            hang_up(self.server.as_ref().unwrap(), "policy reloaded").await;
        } else if command.starts_with("export ") {
            let variables = self.shell(&format!("{command}; env")).await;
            let variables = variables.lines().filter_map(|line| line.split_once('='));
            let named = variables.filter(|(name, _)| command.contains(&format!(" {name}=")));
            self.exported.extend(named.map(|(name, value)| (name.to_owned(), value.to_owned())));
        } else {
            return self.shell(command).await;
        }
        String::new()
    }

    async fn shell(&self, command: &str) -> String {
        let program = program();
        let programs = Path::new(&program).parent().unwrap();
        let output = Command::new("sh")
            .args(["-c", &format!("exec 2>&1; {}", self.with_ports(command))])
            .current_dir(&self.folder)
            .env_clear()
            .env("PATH", format!("{}:{}", programs.display(), std::env::var("PATH").unwrap()))
            .envs(self.exported.iter().cloned())
            .output();
        String::from_utf8(output.await.unwrap().stdout).unwrap()
    }
}
