//! `init` and `dev`: an app in a folder, which is always on SQLite.

mod confinement;
mod folder;
mod personas;
mod readme;
mod reloading;

use std::fs;
use std::path::PathBuf;

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{Caller, Program, Server, eventually};
pub use confinement::assert_only_for_loopback;

const NORTH_STUDIO: &str = "00000000-0000-4000-8000-0000000000c1";
const TASKS: &str = "{ tasks(orderBy: { field: TITLE, direction: ASC }) { nodes { title } } }";
const PRICES: &str = "{ tasks { nodes { priceCents } } }";

struct Folder(TempDir);

impl Folder {
    fn empty() -> Self {
        Self(TempDir::new().unwrap())
    }

    async fn with_app() -> Self {
        let folder = Self::empty();
        folder.command("init").run().await.success();
        folder
    }

    fn command(&self, line: &str) -> Program {
        Program::new(&Vec::from_iter(line.split_whitespace())).in_folder(self.0.path())
    }

    async fn dev(&self) -> Server {
        Server::start(self.command("dev")).await
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn write(&self, name: &str, content: &str) {
        fs::write(self.path(name), content).unwrap();
    }

    /// As many editors save: a new file takes the old one's place.
    fn edit(&self, name: &str, old: &str, new: &str) {
        assert!(self.read(name).contains(old), "{name} has no {old}");
        self.write("unsaved", &self.read(name).replace(old, new));
        fs::rename(self.path("unsaved"), self.path(name)).unwrap();
    }
}

async fn status(dev: &Server) -> Value {
    dev.anonymous().get("/dev/status").await.json()
}

/// The status, once a save has changed it.
pub async fn after_reload(dev: &Server, save: impl FnOnce()) -> Value {
    let before = status(dev).await;
    save();
    eventually("a reload", async || Some(status(dev).await).filter(|now| *now != before)).await
}

async fn personas(dev: &Server) -> Vec<Value> {
    serde_json::from_value(dev.anonymous().get("/demo/personas").await.json()).unwrap()
}

async fn persona(dev: &Server, name: &str) -> Caller {
    let email = format!("{name}@example.com");
    let found = personas(dev).await.into_iter().find(|it| it["email"] == email).expect(name);
    let sign_in = "mutation { signIn(email: ?, password: ?) { token } }";
    let credentials = [&email, found["password"].as_str().unwrap()];
    let session = dev.anonymous().run_with(sign_in, &credentials).await.ok();
    dev.anonymous().with_token(&session.text("signIn.token"))
}
