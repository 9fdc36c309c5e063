//! An app's folder. Its `fieldgate.toml` names the model and the policy, so that no flag has to.

use std::path::Path;

use anyhow::Result;
use clap::builder::Resettable;
use clap::{Arg, Command};

use super::options::{ModelFile, Overlay};
use crate::problem::{Place, Source};

pub const APP_FILE: &str = "fieldgate.toml";
pub const MODEL: &str = "model.graphql";
pub const POLICY: &str = "policy.toml";
pub const SAMPLE_DATA: &str = "data.jsonl";

#[derive(Clone, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AppFolder {
    model: Option<String>,
    policy: String,
}

impl AppFolder {
    /// The current folder, if it has the file. A `policy.toml` alone makes no folder an app's.
    pub fn find() -> Result<Option<Self>> {
        let path = Path::new(APP_FILE);
        if !path.exists() {
            return Ok(None);
        }
        let source = Source::read(path)?;
        let read = toml::from_str(&source.text).map_err(|error: toml::de::Error| {
            let place = Place { source: source.clone(), span: error.span().unwrap_or_default() };
            place.problem(error.message().to_owned())
        });
        Ok(Some(read?))
    }

    /// One that has a policy, and perhaps a model, under the names that `init` gives them.
    pub fn by_usual_names() -> Option<Self> {
        let found = |name: &str| Path::new(name).exists().then(|| name.to_owned());
        Some(Self { model: found(MODEL), policy: found(POLICY)? })
    }

    pub fn overlay(self) -> Overlay {
        let model = ModelFile { path: self.model.map(Into::into) };
        Overlay { policy: Some(self.policy.into()), model }
    }

    /// Makes its files the defaults of `--model` and `--policy`.
    pub fn give_defaults(&self, command: Command) -> Command {
        match command.get_name() {
            // Its sample companies are no app's.
            "demo" => return command,
            "check" => {
                let optional = |file: Arg| file.required_unless_present(Resettable::Reset);
                command.mut_arg("file", optional)
            }
            _ => command,
        }
        .mut_subcommands(|it| self.give_defaults(it))
        .mut_args(|argument| match (argument.get_long(), &self.model) {
            (Some("model"), Some(model)) => argument.default_value(model),
            (Some("policy"), _) => argument.default_value(&self.policy),
            _ => argument,
        })
    }
}
