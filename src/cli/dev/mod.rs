//! `dev`: serves the app of the current folder, with personas, and reloads it when a file is saved.

mod sample;
mod session;
mod watch;

use std::net::SocketAddr;

use anyhow::{Context, Result};
use tracing::level_filters::LevelFilter;

use super::app_folder::{APP_FILE, AppFolder, POLICY};
use super::options::{Database, USUAL_DATABASE_URL};
use super::serve::{Mode, Serve};
use super::settings::{ServiceUrls, Settings, USUAL_ADDRESS, address};
use super::storage::{Storage, USUAL_FOLDER};
use super::{loopback, tell};
use crate::http::Origin;
pub use session::Session;
pub use watch::Watch;

/// What other commands obey, and so would work on other data than `dev` shows.
const IGNORED: [&str; 3] = ["FIELDGATE_DATABASE_URL", "FIELDGATE_MODEL", "FIELDGATE_POLICY"];

/// It has no flag for a database, a storage or a mail server, so no variable can name one.
#[derive(clap::Args)]
pub struct Dev {
    /// The address to serve on, which must be loopback
    #[arg(long, value_name = "ADDRESS", default_value = USUAL_ADDRESS, value_parser = address)]
    listen: SocketAddr,
    /// Origins whose pages may call the API, separated by commas, as http://localhost:5173
    #[arg(long, value_name = "ORIGINS", value_delimiter = ',')]
    cors_origins: Vec<Origin>,
    /// error, warn, info, or debug for each request and each denial
    #[arg(long, value_name = "LEVEL", default_value = "info")]
    log_level: LevelFilter,
    #[command(flatten)]
    services: ServiceUrls,
}

impl Dev {
    pub fn run(self) -> Result<()> {
        loopback::require(self.listen)?;
        let app = AppFolder::find()?.or_else(AppFolder::by_usual_names).with_context(|| {
            format!("this folder has no {APP_FILE} or {POLICY}; `fieldgate init` writes an app")
        })?;
        let is_set = |name: &&str| std::env::var_os(name).is_some_and(|it| !it.is_empty());
        for name in IGNORED.into_iter().filter(is_set) {
            tell(format_args!("warning: `dev` ignores {name}, but the other commands obey it"));
        }

        let mut settings = Settings::usual()?;
        settings.listen = self.listen;
        settings.overlay = app.overlay();
        settings.exposure.cors_origins = self.cors_origins;
        settings.observation.log_level = self.log_level;
        settings.services = self.services;
        let database_url = USUAL_DATABASE_URL.to_owned();
        let serve = Serve {
            database: Database { database_url, direct_database_url: None },
            database_connections: None,
            retention_days: None,
            storage: Storage::in_folder(USUAL_FOLDER.to_owned()),
            mode: Mode::Dev(Watch::from_now(&settings.overlay)),
            settings,
        };
        serve.run()
    }
}
