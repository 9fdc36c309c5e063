//! The policy as a product: overlays, reloading, and the commands that say what a policy means.

mod check;
mod declared;
mod diff;
mod every_field;
mod expectations;
mod explain;
mod html;
mod insight;
mod matrix;
mod overlay;
mod pages;
mod reload;
mod role_schema;
mod sdl;

pub use reload::hang_up;
pub use sdl::{Field, Schema, named};

use crate::support::{Database, Output, Program};

/// Lets a monteur see budgets and internal notes.
const MONTEUR_SEES_INTERNALS: &str = r#"
[profiles.trades.roles.monteur]
permissions = [
    "project:view_assigned", "activity:view_own", "project:view_internal",
    "message:post", "voice:record", "voice:confirm_assignment", "photo:upload",
]
"#;

/// Runs a command whose arguments name these files, and leaves their folder out of its output.
pub async fn run_with(files: &[(&str, &[u8])], command: &str) -> Output {
    let scratch = Database::sqlite();
    let mut args: Vec<String> = command.split(' ').map(str::to_owned).collect();
    let mut folder = String::new();
    for (name, content) in files {
        let path = scratch.write_file(name, content);
        folder = path.strip_suffix(name).unwrap().to_owned();
        args.iter_mut().filter(|arg| arg == name).for_each(|arg| arg.clone_from(&path));
    }
    let output = Program::new(&Vec::from_iter(args.iter().map(String::as_str))).run().await;
    Output {
        stdout: output.stdout.replace(&folder, ""),
        stderr: output.stderr.replace(&folder, ""),
        ..output
    }
}

/// Runs a command with `overlay` as the file `policy.toml`.
async fn run_on(overlay: &str, command: &str) -> Output {
    run_with(&[("policy.toml", overlay.as_bytes())], command).await
}
