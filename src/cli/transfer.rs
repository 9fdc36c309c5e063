//! `import`, `export` and `backup`.

use std::fs::File;
use std::io::{BufWriter, Read, stdin, stdout};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};

use super::options::{Database, Overlay};
use super::tell;
use crate::store::transfer::{Imported, Progress};

/// Between two lines of progress, where standard error is no terminal.
const QUIET: Duration = Duration::from_secs(5);

#[derive(clap::Args)]
pub struct Import {
    /// JSON Lines or a JSON array, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    database: Database,
    #[command(flatten)]
    overlay: Overlay,
}

#[derive(clap::Args)]
pub struct Export {
    #[command(flatten)]
    database: Database,
}

#[derive(clap::Args)]
pub struct Backup {
    /// The copy, which must not exist yet
    file: PathBuf,
    #[command(flatten)]
    database: Database,
}

impl Import {
    pub fn run(self) -> Result<()> {
        let name = self.file.display();
        let input: Box<dyn Read> = match self.file.to_str() {
            Some("-") => Box::new(stdin()),
            _ => Box::new(File::open(&self.file).with_context(|| format!("cannot read {name}"))?),
        };
        let bar =
            ProgressBar::no_length().with_style(ProgressStyle::with_template("{wide_bar} {msg}")?);
        let mut last_line = Instant::now();
        let report = |progress| {
            let message = match progress {
                Progress::Read { lines } => format!("read {lines} lines"),
                Progress::Stored { lines, of } => {
                    bar.set_length(of);
                    bar.set_position(lines);
                    format!("stored {lines} of {of} lines")
                }
                Progress::Indexing => "building the indexes".to_owned(),
            };
            if bar.is_hidden() && last_line.elapsed() > QUIET {
                last_line = Instant::now();
                tell(&message);
            }
            bar.set_message(message);
        };
        self.database.with_declared(true, &self.overlay.load()?, async |store| {
            let imported = store.import(input, report).await;
            bar.finish_and_clear();
            let Imported { counts, warnings } =
                imported.with_context(|| format!("nothing was imported from {name}"))?;
            for warning in warnings {
                tell(format_args!("warning: {warning}"));
            }
            let total: u64 = counts.iter().map(|(_, lines)| lines).sum();
            let kinds: String =
                counts.iter().map(|(kind, lines)| format!(", {lines} {kind}")).collect();
            tell(format_args!("imported {total} lines{}", kinds.replacen(',', ":", 1)));
            Ok(())
        })
    }
}

impl Export {
    pub fn run(self) -> Result<()> {
        self.database.with_store(async |store| store.export(&mut BufWriter::new(stdout())).await)
    }
}

impl Backup {
    pub fn run(self) -> Result<()> {
        self.database.with_store(async |store| store.back_up(&self.file).await)
    }
}
