//! `token`.

use anyhow::Result;
use chrono::TimeDelta;

use crate::cli::options::Database;
use crate::cli::print;

const UNITS: [(char, i64); 4] = [('s', 1), ('m', 60), ('h', 3600), ('d', 86_400)];
const LONGEST: TimeDelta = TimeDelta::days(3650);

#[derive(clap::Args)]
pub struct Token {
    email: String,
    /// How long it is good for: a number with s, m, h or d
    #[arg(long, value_name = "TIME", default_value = "30d", value_parser = lifetime)]
    lifetime: TimeDelta,
    #[command(flatten)]
    database: Database,
}

impl Token {
    pub fn run(self) -> Result<()> {
        self.database.with_store(async |store| {
            print(format!("{}\n", store.issue_token(&self.email, self.lifetime).await?))
        })
    }
}

fn lifetime(text: &str) -> Result<TimeDelta, &'static str> {
    let in_unit = |(unit, seconds): (char, i64)| {
        let number: u32 = text.strip_suffix(unit)?.parse().ok()?;
        TimeDelta::try_seconds(i64::from(number) * seconds)
    };
    let lifetime = UNITS.into_iter().find_map(in_unit).filter(|it| !it.is_zero() && *it <= LONGEST);
    lifetime.ok_or("expected a time from 1s to 3650d, such as 90m or 12h")
}
