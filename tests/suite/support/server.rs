//! A running `fieldgate serve` or `fieldgate demo`, with its log. It is killed when dropped.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use reqwest::Method;

use super::wait::poll;
use super::{Caller, Database, Program, Response, eventually};

pub struct Server {
    /// Such as `http://127.0.0.1:41234`.
    pub url: String,
    child: Child,
    log: Arc<Mutex<String>>,
    log_reader: JoinHandle<()>,
    http: reqwest::Client,
}

impl Server {
    /// `serve` on a free port. Several servers may share one database.
    pub async fn serve(database: &Database, flags: &[&str]) -> Self {
        Self::start(database.command(&[&["serve"], flags].concat())).await
    }

    /// Starts any command that listens, and waits until it does.
    pub async fn start(program: Program) -> Self {
        let mut command = program.command;
        let mut child = command
            .stdin(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .expect("the program starts");
        let lines = BufReader::new(child.stderr.take().unwrap()).lines();
        let log = Arc::new(Mutex::new(String::new()));
        let sink = Arc::clone(&log);
        let log_reader = std::thread::spawn(move || {
            for line in lines.map_while(Result::ok) {
                sink.lock().unwrap().push_str(&(line + "\n"));
            }
        });
        // No test speaks TLS, and loading the system's certificates is slow.
        let http = reqwest::Client::builder().no_proxy().tls_certs_only([]).build().unwrap();
        let mut server = Self { url: String::new(), child, log, log_reader, http };
        server.url = server.logged_url("listening on").await;
        server
    }

    pub fn anonymous(&self) -> Caller {
        Caller::new(self.http.clone(), &self.url)
    }

    /// All of standard error so far.
    pub fn log(&self) -> String {
        self.log.lock().unwrap().clone()
    }

    /// The first line of the log that holds `text`, as soon as there is one.
    pub async fn wait_for_log(&self, text: &str) -> String {
        let found = poll(async || {
            let ended = self.log_reader.is_finished();
            let line = self.log().lines().find(|line| line.contains(text)).map(str::to_owned);
            (line.is_some() || ended).then_some(line)
        });
        found
            .await
            .flatten()
            .unwrap_or_else(|| panic!("the server never logged {text:?}:\n{}", self.log()))
    }

    /// The address that the log gives after `words`.
    pub async fn logged_url(&self, words: &str) -> String {
        let line = self.wait_for_log(&format!("{words} http://")).await;
        let (_, rest) = line.split_once(&format!("{words} http://")).unwrap();
        let address =
            rest.split(|c: char| !c.is_ascii_hexdigit() && !".:[]".contains(c)).next().unwrap();
        format!("http://{address}")
    }

    pub fn pid(&self) -> u32 {
        self.child.id()
    }

    /// Sends a signal such as `HUP` or `TERM`.
    pub fn signal(&self, name: &str) {
        let sent =
            Command::new("sh").args(["-c", &format!("kill -{name} {}", self.pid())]).status();
        assert!(sent.unwrap().success(), "the server has ended:\n{}", self.log());
    }

    pub async fn wait_for_exit(&mut self) -> ExitStatus {
        eventually("the server to exit", async || self.child.try_wait().unwrap()).await
    }

    /// The sum of the series that start with `name`, which may go on into the labels; 0 if there is none.
    pub async fn metric(&self, name: &str) -> u64 {
        let page = Response::to(self.anonymous().request(Method::GET, "/metrics")).await;
        assert_eq!(page.status, 200, "{}", page.body);
        (page.body.lines().filter_map(|line| line.strip_prefix(name)))
            .filter(|rest| name.contains('{') || rest.starts_with([' ', '{']))
            .map(|rest| rest.rsplit(' ').next().unwrap().parse::<f64>().unwrap() as u64)
            .sum()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
        if std::thread::panicking() {
            let log = self.log();
            let lines: Vec<_> = log.lines().collect();
            eprintln!(
                "--- the end of the server's log\n{}",
                lines[lines.len().saturating_sub(20)..].join("\n")
            );
        }
    }
}
