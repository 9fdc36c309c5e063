//! The `company` commands.

use anyhow::{Result, bail};
use entity::{CompanyStatus, Named};
use uuid::Uuid;

use super::print_row;
use crate::cli::options::{BadValue, Database, Overlay, company_id, named};
use crate::cli::storage::{Storage, USUAL_FOLDER};
use crate::cli::{print, tell};
use crate::error::Error;
use crate::files::Files;
use crate::store::Store;

/// With so many, the files are most likely in another storage.
const MAX_MISSING_FILES: usize = 10;

#[derive(clap::Subcommand)]
pub enum Company {
    /// Add a company, and print its id
    Add {
        /// Its name
        #[arg(long)]
        name: String,
        /// Its kind of business [possible values: trades, dispatch, firm, or one of the policy's own]
        #[arg(long)]
        profile: String,
        #[command(flatten)]
        overlay: Overlay,
        #[command(flatten)]
        database: Database,
    },
    /// Print each company's id, name, profile, status and number of active members, separated by tabs
    List(Database),
    /// Suspend or archive a company, or make it active again
    Status {
        #[arg(value_parser = company_id)]
        id: Uuid,
        #[arg(value_parser = named::<CompanyStatus>(), ignore_case = true)]
        status: CompanyStatus,
        #[command(flatten)]
        database: Database,
    },
    /// Delete an archived company with its records and files. Its users stay
    Delete(DeleteCompany),
}

#[derive(clap::Args)]
pub struct DeleteCompany {
    #[arg(value_parser = company_id)]
    id: Uuid,
    /// Delete it, for good
    #[arg(long)]
    yes: bool,
    /// Where uploads are kept: a folder, or s3://BUCKET/PREFIX
    #[arg(long, value_name = "URL", default_value = USUAL_FOLDER)]
    storage_url: String,
    #[command(flatten)]
    database: Database,
}

impl Company {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Add { name, profile, overlay, database } => {
                let rulebook = overlay.load()?;
                let profile = rulebook.policy.profile_named(&profile).map_err(BadValue)?.name;
                database.with_declared(true, &rulebook, async |store| {
                    print(format!("{}\n", store.add_company(&name, profile).await?))
                })
            }
            Self::List(database) => database.with_store(async |store| {
                store.companies().await?.iter().try_for_each(|it| {
                    let (id, members) = (it.id.to_string(), it.members.to_string());
                    print_row(&[&id, &it.name, it.profile.name(), it.status.name(), &members])
                })
            }),
            Self::Status { id, status, database } => {
                database.with_store(async |store| store.set_company_status(id, status).await)
            }
            Self::Delete(delete) => delete.run(),
        }
    }
}

impl DeleteCompany {
    pub fn run(self) -> Result<()> {
        let files = Storage::in_folder(self.storage_url).open()?;
        self.database.with_store(async |store| {
            if !self.yes {
                let name = store.deletable_company(self.id).await?;
                bail!("this would delete {name:?} with its records and files, for good; add --yes");
            }
            let (name, keys) = store.delete_company(self.id).await?;
            tell(format_args!("deleted {name:?}"));
            if let Err(error) = delete_files(store, &files, &keys).await {
                tell(format_args!("warning: {error}"));
            }
            match store.files_to_delete(self.id).await? {
                0 => {}
                left => tell(format_args!(
                    "warning: {left} of its files could not be deleted from this --storage-url. \
                     They stay queued, and a running server deletes them"
                )),
            }
            Ok(())
        })
    }
}

/// Only a file that was found here leaves the queue, so a wrong storage loses no deletion.
async fn delete_files(store: &Store, files: &Files, keys: &[String]) -> Result<()> {
    let mut missing = 0;
    for key in keys {
        match files.get(key, 0..1).await.map(drop) {
            Err(Error::NotFound) if missing == MAX_MISSING_FILES => break,
            Err(Error::NotFound) => missing += 1,
            found => {
                found?;
                files.delete(key).await?;
                store.note_file_deleted(key).await?;
            }
        }
    }
    Ok(())
}
