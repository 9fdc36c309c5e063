//! What a PostgreSQL URL says. The `PG…` variables and the password file fill in what it leaves out.

use std::net::IpAddr;
use std::path::Path;

use anyhow::{Context, bail};
use percent_encoding::percent_decode_str;
use url::Url;

use super::password_file;
use super::tls::{Mode, Tls};

/// Each parameter that a variable can stand in for.
const VARIABLES: [(&str, &str); 12] = [
    ("host", "PGHOST"),
    ("hostaddr", "PGHOSTADDR"),
    ("port", "PGPORT"),
    ("dbname", "PGDATABASE"),
    ("user", "PGUSER"),
    ("password", "PGPASSWORD"),
    ("application_name", "PGAPPNAME"),
    ("options", "PGOPTIONS"),
    ("sslmode", "PGSSLMODE"),
    ("sslrootcert", "PGSSLROOTCERT"),
    ("sslcert", "PGSSLCERT"),
    ("sslkey", "PGSSLKEY"),
];
const SOCKET_FOLDERS: [&str; 3] = ["/var/run/postgresql", "/private/tmp", "/tmp"];

#[derive(Default)]
pub struct Options {
    /// A name, an address, or the folder of a Unix socket.
    pub host: String,
    /// Where to connect in place of `host`, which then only names the certificate.
    pub address: Option<IpAddr>,
    pub port: u16,
    pub database: Option<String>,
    pub user: String,
    pub password: Option<String>,
    pub application_name: Option<String>,
    pub server_options: Option<String>,
    pub tls: Tls,
}

impl Options {
    pub fn parse(url: &str) -> anyhow::Result<Self> {
        let url = Url::parse(url)?;
        let mut options = Self { port: 5432, ..Self::default() };
        for (name, variable) in VARIABLES {
            if let Some(value) = std::env::var(variable).ok().filter(|value| !value.is_empty()) {
                let understood = options.set(name, value).context(variable);
                // It may be meant for other programs, but a typo must not switch a check off.
                understood.or_else(|error| if name == "sslmode" { Err(error) } else { Ok(()) })?;
            }
        }
        let port = url.port().map(|port| port.to_string());
        let parts = [
            ("host", url.host_str().map(|host| host.trim_matches(['[', ']']))),
            ("port", port.as_deref()),
            ("user", Some(url.username())),
            ("password", url.password()),
            ("dbname", Some(url.path().trim_start_matches('/'))),
        ];
        for (name, part) in parts {
            if let Some(part) = part.filter(|part| !part.is_empty()) {
                options.set(name, percent_decode_str(part).decode_utf8()?.into())?;
            }
        }
        for (name, value) in url.query_pairs() {
            options.set(&name, value.into())?;
        }
        Ok(options.with_defaults())
    }

    fn set(&mut self, name: &str, value: String) -> anyhow::Result<()> {
        match name {
            "host" => self.host = value,
            "hostaddr" => self.address = Some(value.parse().context("hostaddr")?),
            "port" => self.port = value.parse().context("port")?,
            "dbname" => self.database = Some(value),
            "user" => self.user = value,
            "password" => self.password = Some(value),
            "application_name" => self.application_name = Some(value),
            "options" => self.server_options.get_or_insert_default().extend([" ", &value]),
            "sslmode" | "ssl-mode" => {
                self.tls.mode = match value.to_ascii_lowercase().as_str() {
                    "disable" | "allow" => Mode::Never,
                    "prefer" => Mode::IfOffered,
                    "require" => Mode::Always,
                    "verify-ca" => Mode::TrustedIssuer,
                    "verify-full" => Mode::TrustedName,
                    _ => bail!(
                        "sslmode is disable, allow, prefer, require, verify-ca or verify-full"
                    ),
                }
            }
            "sslrootcert" | "ssl-root-cert" | "ssl-ca" => self.tls.roots = Some(value),
            "sslcert" | "ssl-cert" => self.tls.certificate = Some(value),
            "sslkey" | "ssl-key" => self.tls.key = Some(value),
            "statement-cache-capacity" => {}
            _ => match name.strip_prefix("options[").and_then(|name| name.strip_suffix(']')) {
                Some(setting) => {
                    let setting = format!("{setting}={value}").replace('\\', r"\\");
                    self.set("options", format!("-c {}", setting.replace(' ', r"\ ")))?
                }
                // Never with its value: `sslpassword` is among them.
                None => {
                    tracing::warn!("the database URL's parameter {name:?} is unknown, and ignored")
                }
            },
        }
        Ok(())
    }

    fn with_defaults(mut self) -> Self {
        if self.host.is_empty() {
            let has_socket = |folder: &&str| Path::new(&self.socket_in(folder)).exists();
            let folder = SOCKET_FOLDERS.into_iter().find(has_socket);
            self.host = folder.filter(|_| self.address.is_none()).unwrap_or("localhost").to_owned();
        }
        if self.user.is_empty() {
            self.user = whoami::username().unwrap_or_default();
        }
        self.password = self.password.take().or_else(|| password_file::find(&self));
        self
    }

    pub fn socket(&self) -> Option<String> {
        self.host.starts_with('/').then(|| self.socket_in(&self.host))
    }

    fn socket_in(&self, folder: &str) -> String {
        format!("{folder}/.s.PGSQL.{}", self.port)
    }
}
