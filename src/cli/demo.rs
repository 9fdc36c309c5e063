//! `demo`: serves the sample companies from a temporary folder.

use anyhow::Result;

use super::loopback;
use super::options::Database;
use super::serve::{Mode, Serve};
use super::settings::Settings;
use super::storage::Storage;

pub fn run(settings: Settings) -> Result<()> {
    loopback::require(settings.listen)?;
    settings.observation.metrics_listen.map(loopback::require).transpose()?;
    let folder = tempfile::Builder::new().prefix("fieldgate-demo-").tempdir()?;
    let inside = |name: &str| folder.path().join(name).display().to_string();
    let serve = Serve {
        database: Database {
            database_url: format!("sqlite://{}", inside("demo.db")),
            direct_database_url: None,
        },
        database_connections: None,
        retention_days: None,
        storage: Storage::in_folder(inside("files")),
        settings,
        mode: Mode::Demo,
    };
    serve.run()
}
