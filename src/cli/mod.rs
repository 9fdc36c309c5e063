//! The command line. Results go to standard output; logs, progress and errors to standard error.

mod accounts;
mod app_folder;
mod chores;
mod demo;
mod dev;
mod explain;
mod init;
mod loopback;
mod migrate;
mod model;
mod options;
mod personas;
mod policy;
mod role;
mod sample;
mod schema;
mod serve;
mod service;
mod settings;
mod signals;
mod storage;
mod sweeper;
mod transfer;

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use anyhow::Result;
use clap::builder::BoolishValueParser;
use clap::{ArgAction, CommandFactory, FromArgMatches, Parser, Subcommand};

use app_folder::AppFolder;

#[derive(Parser)]
#[command(version, about, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Write a small app to start from: a model, a policy, its tests and sample data
    Init(init::Init),
    /// Serve this folder's app with personas, and reload it when a file is saved
    Dev(dev::Dev),
    /// Serve sample companies from a throw-away database, with a persona picker in GraphiQL
    Demo(settings::Settings),
    /// Migrate the database, then serve it
    Serve(serve::Serve),
    /// Only migrate the database
    Migrate(migrate::Migrate),
    /// See what a model would change, or drop what it leaves out
    #[command(subcommand)]
    Model(model::Command),
    /// Store a data file or a CSV table: all of it, or nothing
    Import(transfer::Import),
    /// Print the data as a data file, or one type as CSV
    Export(transfer::Export),
    /// Copy a SQLite database, also while it is being served
    Backup(transfer::Backup),
    /// Set up, list or delete companies
    #[command(subcommand)]
    Company(accounts::Company),
    /// Set up or list people
    #[command(subcommand)]
    User(accounts::User),
    /// Retire a role
    #[command(subcommand)]
    Role(role::Command),
    /// Set up a service: its keys, its signing secret and its deliveries
    #[command(subcommand)]
    Service(service::Command),
    /// Print a session token for a user
    Token(accounts::Token),
    /// Print the GraphQL schema
    Schema(schema::Schema),
    /// See what a policy means
    #[command(subcommand)]
    Policy(policy::Command),
    /// Print a script that lets a shell complete these commands
    Completions { shell: clap_complete::Shell },
}

/// Runs the `fieldgate` program with the arguments of this process.
pub fn run() -> ExitCode {
    let is_closed_pipe = |error: &anyhow::Error| {
        error.downcast_ref::<std::io::Error>().is_some_and(|it| it.kind() == ErrorKind::BrokenPipe)
    };
    match parse().and_then(dispatch) {
        Ok(()) => ExitCode::SUCCESS,
        // Whoever read our output has had enough, as `head` does.
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            tell(format_args!("error: {}", one_message(&error)));
            if error.is::<options::BadValue>() { ExitCode::from(2) } else { ExitCode::FAILURE }
        }
    }
}

fn parse() -> Result<Command> {
    let mut command = with_environment(Cli::command());
    if let Some(app) = AppFolder::find()? {
        command = app.give_defaults(command);
    }
    Ok(Cli::from_arg_matches(&command.get_matches()).unwrap_or_else(|error| error.exit()).command)
}

fn dispatch(command: Command) -> Result<()> {
    match command {
        Command::Init(init) => init.run(),
        Command::Dev(dev) => dev.run(),
        Command::Demo(settings) => demo::run(settings),
        Command::Serve(serve) => serve.run(),
        Command::Migrate(migrate) => migrate.run(),
        Command::Model(model) => model.run(),
        Command::Import(import) => import.run(),
        Command::Export(export) => export.run(),
        Command::Backup(backup) => backup.run(),
        Command::Company(company) => company.run(),
        Command::User(user) => user.run(),
        Command::Role(role) => role.run(),
        Command::Service(service) => service.run(),
        Command::Token(token) => token.run(),
        Command::Schema(schema) => schema.run(),
        Command::Policy(policy) => policy.run(),
        Command::Completions { shell } => print_completions(shell),
    }
}

/// By way of memory, since the library panics when its pipe is closed.
fn print_completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "fieldgate", &mut script);
    print(String::from_utf8_lossy(&script))
}

/// Makes every flag an environment variable too: `--database-url` is `FIELDGATE_DATABASE_URL`.
/// Not one that confirms or narrows, which a variable that was left set would do unseen.
fn with_environment(command: clap::Command) -> clap::Command {
    command.mut_subcommands(with_environment).mut_args(|argument| {
        let id = argument.get_id().as_str();
        let is_deliberate = ["yes", "rotate"].contains(&id) || id.starts_with("only_");
        let Some(flag) = argument.get_long().filter(|_| !is_deliberate) else { return argument };
        let name = format!("FIELDGATE_{}", flag.to_uppercase().replace('-', "_"));
        // Compose files and CI set a variable that has no value to nothing.
        if std::env::var_os(&name).is_some_and(|value| value.is_empty()) {
            return argument;
        }
        let argument = argument.env(name).hide_env_values(true);
        match argument.get_action() {
            ArgAction::SetTrue => argument.value_parser(BoolishValueParser::new()),
            _ => argument,
        }
    })
}

/// Libraries often repeat their cause in their own text.
fn one_message(error: &anyhow::Error) -> String {
    error
        .chain()
        .map(ToString::to_string)
        .reduce(
            |so_far, cause| {
                if so_far.ends_with(&cause) { so_far } else { format!("{so_far}: {cause}") }
            },
        )
        .unwrap_or_default()
}

/// Unlike `print!`, these do not panic when their pipe is closed.
fn print(result: impl std::fmt::Display) -> Result<()> {
    let mut out = std::io::stdout().lock();
    write!(out, "{result}")?;
    Ok(out.flush()?)
}

fn tell(message: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "{message}");
}
