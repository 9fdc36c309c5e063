//! A PostgreSQL cluster and a PgBouncer that belong to one test, which may stop them as it likes.

use std::fs::{self, File};
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};

use sqlx::postgres::PgConnectOptions;
use sqlx::{Connection, PgConnection};
use tempfile::TempDir;
use url::Url;

use crate::company::port::ReservedPort;
use crate::support::{Database, TestApp, eventually};

/// A folder, a port and at most one process.
struct Service {
    folder: TempDir,
    port: ReservedPort,
    process: Option<Child>,
}

impl Service {
    /// Neither program runs as root, so root hands the folder to the user `postgres`.
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        if folder.path().metadata().unwrap().uid() == 0 {
            chown(&folder, Some(postgres_id("-u")), Some(postgres_id("-g"))).unwrap();
        }
        Self { folder, port: ReservedPort::new(), process: None }
    }

    /// Runs in the folder, as its owner, and writes to its log.
    fn command(&self, program: impl AsRef<Path>) -> Command {
        let owner = self.folder.path().metadata().unwrap();
        let log =
            File::options().create(true).append(true).open(self.folder.path().join("log")).unwrap();
        let mut command = Command::new(program.as_ref());
        command
            .current_dir(&self.folder)
            .uid(owner.uid())
            .gid(owner.gid())
            .stdout(log.try_clone().unwrap())
            .stderr(log);
        command
    }

    fn url(&self) -> String {
        format!("postgres://postgres@{}/postgres", self.port.address)
    }

    fn log(&self) -> String {
        fs::read_to_string(self.folder.path().join("log")).unwrap()
    }

    async fn start(&mut self, mut command: Command) {
        // A PgBouncer with stock settings turns away a client that asks for this parameter.
        let probe = self.url().parse::<PgConnectOptions>().unwrap().extra_float_digits(None);
        let spawned = command.spawn().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let process = self.process.insert(spawned);
        let ended =
            eventually("the service to answer", async || {
                match PgConnection::connect_with(&probe).await {
                    Ok(_) => Some(None),
                    Err(_) => process.try_wait().unwrap().map(Some),
                }
            })
            .await;
        assert_eq!(ended, None, "{}", self.log());
    }

    fn stop(&mut self, signal: &str) {
        if let Some(mut process) = self.process.take()
            && process.try_wait().unwrap().is_none()
        {
            Command::new("sh")
                .args(["-c", &format!("kill -{signal} {}", process.id())])
                .status()
                .unwrap();
            process.wait().unwrap();
        }
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        // PostgreSQL takes this as "at once", and ends its children too.
        self.stop("QUIT");
    }
}

fn postgres_id(flag: &str) -> u32 {
    let output = Command::new("id").args([flag, "postgres"]).output().unwrap();
    String::from_utf8_lossy(&output.stdout).trim().parse().expect("there is a user postgres")
}

pub struct Cluster(Service);

impl Cluster {
    pub async fn create() -> Self {
        Self::prepared("").await
    }

    /// `script` runs in the data folder before the first start.
    pub async fn prepared(script: &str) -> Self {
        let mut cluster = Self(Service::new());
        let arguments = [
            "--pgdata=data",
            "--username=postgres",
            "--auth=trust",
            "--encoding=UTF8",
            "--no-locale",
            "--no-sync",
        ];
        let created = cluster
            .program("initdb")
            .args(arguments)
            .status()
            .expect("this test needs PostgreSQL's programs: set PG_BIN");
        assert!(created.success(), "{}", cluster.log());
        let prepared =
            cluster.0.command("sh").args(["-ec", &format!("cd data\n{script}")]).status();
        assert!(prepared.unwrap().success(), "{}", cluster.log());
        cluster.start().await;
        cluster
    }

    /// It holds the Unix socket too.
    pub fn data(&self) -> PathBuf {
        self.0.folder.path().join("data")
    }

    pub fn port(&self) -> u16 {
        self.0.port.address.port()
    }

    pub async fn execute(&self, sql: &'static str) {
        let mut connection = PgConnection::connect(&self.0.url()).await.unwrap();
        sqlx::raw_sql(sql).execute(&mut connection).await.unwrap();
    }

    fn program(&self, name: &str) -> Command {
        let folder =
            std::env::var("PG_BIN").unwrap_or_else(|_| "/usr/lib/postgresql/15/bin".to_owned());
        self.0.command(Path::new(&folder).join(name))
    }

    pub async fn start(&mut self) {
        let mut postgres = self.program("postgres");
        postgres.args([
            "-D",
            "data",
            "-h",
            "127.0.0.1",
            "-p",
            &self.0.port.address.port().to_string(),
        ]);
        postgres.args(["--unix_socket_directories=.", "--fsync=off", "--log_statement=all"]);
        self.0.start(postgres).await;
    }

    /// `INT` is an orderly shutdown; `QUIT` is as abrupt as a crash.
    pub fn stop(&mut self, signal: &str) {
        self.0.stop(signal);
    }

    /// Holds every statement so far, with its parameters.
    pub fn log(&self) -> String {
        self.0.log()
    }

    /// The sample data, served from this cluster. Its `db` runs commands, but no SQL.
    pub async fn app(&self) -> TestApp {
        let mut db = Database::sqlite();
        db.url = self.0.url();
        db.import_sample().await;
        TestApp::serve(db, &[]).await
    }
}

pub struct PgBouncer(Service);

impl Drop for PgBouncer {
    fn drop(&mut self) {
        // It has no handler for QUIT, which a shell's background job ignores.
        self.0.stop("KILL");
    }
}

impl PgBouncer {
    /// Pools by transaction, with so few server connections that clients keep swapping them.
    pub async fn in_front_of(db: &Database) -> Self {
        let mut service = Service::new();
        let target = Url::parse(&db.url).unwrap();
        let password =
            target.password().map(|password| format!("password={password}")).unwrap_or_default();
        let settings = format!(
            "[databases]\npostgres = host={} port={} dbname={} user={} {password}\n\
             [pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {}\nunix_socket_dir =\nauth_type = any\n\
             pool_mode = transaction\ndefault_pool_size = 3\nserver_round_robin = 1\n",
            target.host_str().unwrap(),
            target.port().unwrap_or(5432),
            target.path().trim_start_matches('/'),
            target.username(),
            service.port.address.port(),
        );
        fs::write(service.folder.path().join("pgbouncer.ini"), settings).unwrap();
        let mut pgbouncer = service.command("pgbouncer");
        // Debian installs it outside an ordinary user's path.
        pgbouncer
            .env("PATH", format!("{}:/usr/sbin", std::env::var("PATH").unwrap()))
            .arg("pgbouncer.ini");
        service.start(pgbouncer).await;
        Self(service)
    }

    pub fn url(&self) -> String {
        self.0.url()
    }
}
