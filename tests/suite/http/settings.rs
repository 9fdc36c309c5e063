//! docs/settings.md names exactly the flags and defaults of every command's `--help`.

use std::collections::BTreeSet;

use crate::support::{Program, repo_text};

/// How the page says that a flag has no default.
const NO_DEFAULT: [&str; 5] = ["", "—", "none", "off", "required"];

struct Flag {
    name: String,
    help: String,
}

impl Flag {
    /// What clap prints as `[label: …]`.
    fn note(&self, label: &str) -> Option<&str> {
        let (_, rest) = self.help.split_once(&format!("[{label}: "))?;
        Some(rest.split_once(']')?.0)
    }
}

/// The flags of every command, found by following the lists of commands down from the top.
async fn all_flags() -> Vec<Flag> {
    let mut flags = Vec::new();
    let mut commands = vec![String::new()];
    while let Some(command) = commands.pop() {
        let args: Vec<_> = command.split_whitespace().chain(["--help"]).collect();
        let help = Program::new(&args).run().await.success();
        commands.extend(subcommands_in(&help).map(|name| format!("{command} {name}")));
        flags.extend(flags_in(&help));
    }
    flags.retain(|flag| !["--help", "--version"].contains(&flag.name.as_str()));
    assert!(flags.iter().any(|flag| flag.name == "--fail-on-gain"), "nested commands are read");
    flags
}

fn subcommands_in(help: &str) -> impl Iterator<Item = &str> {
    (help.lines().skip_while(|line| *line != "Commands:").skip(1))
        .map_while(|line| line.split_whitespace().next())
        .filter(|name| *name != "help")
}

fn flags_in(help: &str) -> Vec<Flag> {
    let mut flags: Vec<Flag> = Vec::new();
    for line in help.lines() {
        // Long names start in the seventh column, after the place for a short one.
        if let Some(rest) =
            line.get(6..).filter(|rest| line.starts_with("  ") && rest.starts_with("--"))
        {
            let name = rest.split_whitespace().next().unwrap().to_owned();
            flags.push(Flag { name, help: String::new() });
        }
        if let Some(flag) = flags.last_mut() {
            flag.help.push_str(line);
        }
    }
    flags
}

fn documented(row: &str) -> Option<(&str, Option<&str>)> {
    let mut cells = row.strip_prefix("| `")?.split('|').map(|cell| cell.trim().trim_matches('`'));
    let name = cells.next().filter(|name| name.starts_with("--"))?;
    Some((name, cells.next().filter(|default| !NO_DEFAULT.contains(default))))
}

#[tokio::test]
async fn the_settings_page_has_every_flag_with_its_default_and_no_other() {
    let (flags, page) = (all_flags().await, repo_text("docs/settings.md"));

    let real: BTreeSet<_> = flags.iter().map(|flag| (&*flag.name, flag.note("default"))).collect();
    let written: BTreeSet<_> = page.lines().filter_map(documented).collect();

    assert!(
        real == written,
        "only in --help: {:?}\nonly in docs/settings.md: {:?}",
        real.difference(&written).collect::<Vec<_>>(),
        written.difference(&real).collect::<Vec<_>>(),
    );
}

#[tokio::test]
async fn every_flag_is_also_an_environment_variable_unless_it_confirms_or_narrows() {
    let is_deliberate = |it: &Flag| {
        ["--yes", "--rotate", "--with-credentials", "--type"].contains(&&*it.name)
            || it.help.contains("The one company")
    };
    for flag in all_flags().await {
        let expected = format!("FIELDGATE_{}", flag.name[2..].replace('-', "_").to_uppercase());
        let variable = flag.note("env").map(|note| note.trim_end_matches('='));
        assert_eq!(variable, Some(&*expected).filter(|_| !is_deliberate(&flag)));
    }
}
