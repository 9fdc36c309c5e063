//! `policy show`, `check`, `matrix`, `diff` and `test`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, ensure};

use super::explain::Explain;
use super::options::{ModelFile, Overlay};
use super::{print, tell};
use crate::policy::analysis::{Diff, Matrix, run_expectations, warnings};
use crate::policy::{BUILTIN, Policy, Source};
use crate::store::Rulebook;
use crate::{graphql, http};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print the built-in policy
    Show(ModelFile),
    /// Check an overlay and its model, and warn of what is legal but likely wrong
    Check {
        /// The same as --policy. With neither, this lists the rules that the model needs
        #[arg(required_unless_present_any = ["model", "policy"])]
        file: Option<PathBuf>,
        #[command(flatten)]
        overlay: Overlay,
    },
    /// Print roles against permissions, operations, fields and routes
    Matrix {
        /// How to print it
        #[arg(long, value_enum, default_value = "markdown")]
        format: Format,
        #[command(flatten)]
        overlay: Overlay,
    },
    /// Print what each role gains and loses from one policy to another
    Diff {
        /// An overlay, or `builtin` for none
        old: PathBuf,
        /// An overlay, or `builtin` for none
        new: PathBuf,
        /// Fail if anyone gains anything
        #[arg(long)]
        fail_on_gain: bool,
        #[command(flatten)]
        model: ModelFile,
    },
    /// Explain the decision for a real user and row
    Explain(Explain),
    /// Check a file of your own expectations
    Test {
        file: PathBuf,
        #[command(flatten)]
        overlay: Overlay,
    },
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    Markdown,
    Json,
    Html,
}

impl Command {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Show(model) => model.load().and_then(|_| print(BUILTIN)),
            Self::Check { file, overlay } => {
                check(file.or(overlay.policy).as_deref(), &overlay.model)
            }
            Self::Matrix { format, overlay } => {
                let rulebook = overlay.load()?;
                let matrix = || Matrix::of(&rulebook.policy, &graphql::shape(rulebook.model));
                print(match format {
                    Format::Markdown => matrix().markdown(),
                    Format::Json => matrix().json(),
                    Format::Html => http::policy_page(&rulebook),
                })
            }
            Self::Diff { old, new, fail_on_gain, model } => {
                let shape = graphql::shape(model.load()?);
                let read =
                    |path: &Path| (path != "builtin").then(|| Source::read(path)).transpose();
                let old = Policy::load_earlier(read(&old)?.as_ref(), &shape)?;
                let new = Policy::load(read(&new)?.as_ref(), &shape)?;
                let diff = Diff::between(&Arc::new(old), &Arc::new(new), &shape);
                print(&diff)?;
                ensure!(
                    !(fail_on_gain && diff.has_gain()),
                    "the new policy allows more than the old"
                );
                Ok(())
            }
            Self::Explain(explain) => explain.run(),
            Self::Test { file, overlay } => {
                let Rulebook { model, policy } = overlay.load()?;
                let outcome =
                    run_expectations(&Source::read(&file)?, &policy, &graphql::shape(model))?;
                let (passed, failed) = (outcome.passed, outcome.failures.len());
                outcome.failures.iter().try_for_each(|failure| print(format!("{failure}\n")))?;
                print(format!("{passed} passed, {failed} failed\n"))?;
                ensure!(
                    failed == 0,
                    "the policy does not meet the expectations of {}",
                    file.display()
                );
                Ok(())
            }
        }
    }
}

fn check(file: Option<&Path>, model: &ModelFile) -> Result<()> {
    let (shape, source) = (graphql::shape(model.load()?), file.map(Source::read).transpose()?);
    let policy = Arc::new(Policy::load(source.as_ref(), &shape)?);
    let found = warnings(source.as_ref(), &policy, &shape)?;
    let file = file.or(model.path.as_deref()).unwrap_or(Path::new("builtin"));
    found.iter().for_each(|warning| tell(format_args!("warning: {warning}")));
    print(match found.len() {
        0 => format!("{} is valid\n", file.display()),
        1 => format!("{} is valid, with 1 warning\n", file.display()),
        count => format!("{} is valid, with {count} warnings\n", file.display()),
    })
}
