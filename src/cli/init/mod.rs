//! `init`: writes the small app of `app/`, and never replaces a file.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::app_folder::{APP_FILE, MODEL, POLICY, SAMPLE_DATA};
use super::{print, tell};

/// They only work together, so all are written or none.
const PARTS: [(&str, &str); 5] = [
    (APP_FILE, include_str!("app/fieldgate.toml")),
    (MODEL, include_str!("app/model.graphql")),
    (POLICY, include_str!("app/policy.toml")),
    ("expectations.toml", include_str!("app/expectations.toml")),
    (SAMPLE_DATA, include_str!("app/data.jsonl")),
];

/// A new repository often has its own.
const EXTRAS: [(&str, &str); 2] =
    [("README.md", include_str!("app/README.md")), (".gitignore", include_str!("app/gitignore"))];

#[derive(clap::Args)]
pub struct Init {
    /// Where to write it. Without it, the current folder
    #[arg(value_hint = clap::ValueHint::DirPath)]
    folder: Option<PathBuf>,
}

impl Init {
    pub fn run(self) -> Result<()> {
        let folder = self.folder.as_deref().unwrap_or(Path::new("."));
        // A link to nothing takes its name too.
        let is_taken = |name: &&str| folder.join(name).symlink_metadata().is_ok();
        let taken = Vec::from_iter(PARTS.iter().map(|(name, _)| *name).filter(is_taken));
        ensure!(
            taken.is_empty(),
            "nothing was written, since the folder has {} already. `fieldgate init FOLDER` makes a new one",
            taken.join(", ")
        );
        fs::create_dir_all(folder)
            .with_context(|| format!("cannot make the folder {}", folder.display()))?;

        let mut written = Vec::new();
        for (name, content) in PARTS.into_iter().chain(EXTRAS) {
            if is_taken(&name) {
                tell(format_args!("warning: {name} is there already, and stays as it is"));
                continue;
            }
            let path = folder.join(name);
            File::create_new(&path)
                .and_then(|mut file| file.write_all(content.as_bytes()))
                .with_context(|| format!("cannot write {}", path.display()))?;
            written.push(name);
        }
        let place = self.folder.map(|it| format!(" in {}", it.display())).unwrap_or_default();
        print(format_args!("wrote {}\nnext, run `fieldgate dev`{place}\n", written.join(", ")))
    }
}
