//! `import`, `export` and `backup`.

mod import;

use std::io::{BufWriter, stdout};
use std::path::PathBuf;

use anyhow::Result;
use uuid::Uuid;

use super::options::{Database, company_id};
use crate::store::transfer::{Extent, Table};
pub use import::Import;

#[derive(clap::Args)]
pub struct Export {
    /// The one company to export, with the users that it refers to
    #[arg(long = "company", value_name = "ID", value_parser = company_id)]
    only_company: Option<Uuid>,
    /// The one type to print as CSV: a record, Client or Project
    #[arg(long = "type", value_name = "TYPE", requires = "only_company")]
    only_type: Option<String>,
    /// Give that company's members their password hashes and single sign-on identities too
    #[arg(id = "yes", long = "with-credentials")]
    #[arg(requires = "only_company", conflicts_with = "only_type")]
    has_credentials: bool,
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

impl Export {
    pub fn run(self) -> Result<()> {
        let (out, has_credentials) = (BufWriter::new(stdout()), self.has_credentials);
        self.database.with_store(async |store| match (self.only_company, &self.only_type) {
            (Some(company), Some(type_name)) => {
                store.export_table(Table { type_name, company }, out).await
            }
            (Some(id), None) => store.export(Extent::Company { id, has_credentials }, out).await,
            (None, _) => store.export(Extent::Everything, out).await,
        })
    }
}

impl Backup {
    pub fn run(self) -> Result<()> {
        self.database.with_store(async |store| store.back_up(&self.file).await)
    }
}
