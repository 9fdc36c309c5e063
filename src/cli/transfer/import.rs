//! `import`, of a data file or of CSV.

use std::fs::File;
use std::io::{Read, stdin};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};
use uuid::Uuid;

use crate::cli::options::{Database, Overlay, company_id, named};
use crate::cli::tell;
use crate::store::Store;
use crate::store::transfer::{DateOrder, DecimalMark, Hints, Imported, Progress, Table, Zone};

/// Between two lines of progress, where standard error is no terminal.
const QUIET: Duration = Duration::from_secs(5);

#[derive(clap::Args)]
pub struct Import {
    /// JSON Lines or a JSON array, or with --type CSV. - is standard input
    file: PathBuf,
    /// Check and count, and store nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    database: Database,
    #[command(flatten)]
    overlay: Overlay,
    #[command(flatten)]
    csv: Csv,
}

#[derive(clap::Args)]
#[command(next_help_heading = "CSV")]
struct Csv {
    /// The one type that its rows have: a record, Client or Project
    #[arg(long = "type", value_name = "TYPE", requires = "only_company")]
    only_type: Option<String>,
    /// The one company that they go into
    #[arg(long = "company", value_name = "ID", value_parser = company_id, requires = "only_type")]
    only_company: Option<Uuid>,
    /// The field that a heading stands for. May be repeated
    #[arg(long, value_name = "HEADING=FIELD", value_parser = mapping)]
    map: Vec<(String, String)>,
    /// A column to drop. May be repeated
    #[arg(long, value_name = "HEADING")]
    ignore: Vec<String>,
    /// Whether 01/02/2027 has its day or its month first
    #[arg(long, value_name = "ORDER", value_parser = named::<DateOrder>(), ignore_case = true)]
    dates: Option<DateOrder>,
    /// The decimal mark, for a number such as 1.234
    #[arg(long, value_name = "MARK", value_parser = named::<DecimalMark>(), ignore_case = true)]
    decimal: Option<DecimalMark>,
    /// Of times that have none: Europe/Berlin, UTC or +01:00
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true)]
    time_zone: Option<Zone>,
}

impl Import {
    pub fn run(self) -> Result<()> {
        let name = self.file.display();
        let input: Box<dyn Read> = match self.file.to_str() {
            Some("-") => Box::new(stdin()),
            _ => Box::new(File::open(&self.file).with_context(|| format!("cannot read {name}"))?),
        };
        let Csv { only_type, only_company, map, ignore, dates, decimal, time_zone } = self.csv;
        let hints = Hints { mapped: map, ignored: ignore, dates, decimal, zone: time_zone };
        let table = only_type.as_deref().zip(only_company);
        let table = table.map(|(type_name, company)| Table { type_name, company });
        let unit = if table.is_some() { "rows" } else { "lines" };
        let failure = match self.file.extension().filter(|it| it.eq_ignore_ascii_case("csv")) {
            Some(_) if table.is_none() => {
                format!("{name} needs --type and --company to be read as CSV")
            }
            _ => format!("nothing was imported from {name}"),
        };

        let bar =
            ProgressBar::no_length().with_style(ProgressStyle::with_template("{wide_bar} {msg}")?);
        let import = async |store: &Arc<Store>| {
            let report = reporter(&bar, unit);
            let imported = match table {
                Some(table) => store.import_table(input, table, &hints, self.dry_run, report).await,
                None => store.import_lines(input, self.dry_run, report).await,
            };
            bar.finish_and_clear();
            sum_up(imported.context(failure)?, unit, self.dry_run);
            Ok(())
        };
        let rulebook = self.overlay.load()?;
        match table {
            // Its company is stored already, and it holds no role.
            Some(_) => self.database.with_policy(false, rulebook, import),
            None => self.database.with_declared(true, &rulebook, import),
        }
    }
}

fn reporter(bar: &ProgressBar, unit: &str) -> impl FnMut(Progress) {
    let mut last_line = Instant::now();
    move |progress| {
        let message = match progress {
            Progress::Read { lines } => format!("read {lines} {unit}"),
            Progress::Stored { lines, of } => {
                bar.set_length(of);
                bar.set_position(lines);
                format!("stored {lines} of {of} {unit}")
            }
            Progress::Indexing => "building the indexes".to_owned(),
        };
        if bar.is_hidden() && last_line.elapsed() > QUIET {
            last_line = Instant::now();
            tell(&message);
        }
        bar.set_message(message);
    }
}

fn sum_up(Imported { counts, warnings }: Imported, unit: &str, is_dry_run: bool) {
    for warning in warnings {
        tell(format_args!("warning: {warning}"));
    }
    let total: u64 = counts.iter().map(|(_, lines)| lines).sum();
    let kinds: String = counts.iter().map(|(kind, lines)| format!(", {lines} {kind}")).collect();
    let verb = if is_dry_run { "would import" } else { "imported" };
    let unit = if total == 1 { unit.trim_end_matches('s') } else { unit };
    tell(format_args!("{verb} {total} {unit}{}", kinds.replacen(',', ":", 1)));
}

/// A heading may have a `=` in it, and a field cannot.
fn mapping(text: &str) -> Result<(String, String), &'static str> {
    let (heading, field) = text.rsplit_once('=').ok_or("expected HEADING=FIELD")?;
    Ok((heading.trim().to_owned(), field.trim().to_owned()))
}
