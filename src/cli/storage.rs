//! The flags for uploaded files.

use std::time::Duration;

use anyhow::Result;

use crate::files::Files;

pub const USUAL_FOLDER: &str = "fieldgate-files";
const USUAL_IDLE_SECONDS: u16 = 30;

#[derive(clap::Args)]
pub struct Storage {
    /// Where uploads are kept: a folder, or s3://BUCKET/PREFIX
    #[arg(long, value_name = "URL", default_value = USUAL_FOLDER)]
    storage_url: String,
    /// How long a transfer to or from S3 may stand still
    #[arg(long, value_name = "N", default_value_t = USUAL_IDLE_SECONDS)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..))]
    storage_idle_seconds: u16,
    /// Store new photos without their location and other metadata, but with their orientation
    #[arg(long)]
    remove_photo_location: bool,
}

impl Storage {
    pub fn in_folder(storage_url: String) -> Self {
        Self { storage_url, storage_idle_seconds: USUAL_IDLE_SECONDS, remove_photo_location: false }
    }

    pub fn open(&self) -> Result<Files> {
        let idle = Duration::from_secs(self.storage_idle_seconds.into());
        Files::open(&self.storage_url, idle, self.remove_photo_location)
    }
}
