//! The flags that several commands share: which database, and which model and policy.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use entity::Named;
use tracing::level_filters::LevelFilter;
use uuid::Uuid;

use crate::graphql;
use crate::observe::logs;
use crate::policy::{Policy, Source};
use crate::store::model::Model;
use crate::store::{DatabaseSettings, Rulebook, Store};

pub const USUAL_DATABASE_URL: &str = "sqlite://fieldgate.db";

#[derive(clap::Args)]
pub struct Database {
    /// sqlite://FILE or postgres://USER:PASSWORD@HOST/NAME
    #[arg(long, value_name = "URL", default_value = USUAL_DATABASE_URL)]
    pub database_url: String,
    /// Where --database-url is a transaction pooler: PostgreSQL itself, for LISTEN, migrations and commands
    #[arg(long, value_name = "URL")]
    pub direct_database_url: Option<String>,
}

#[derive(Clone, Default, clap::Args)]
pub struct Overlay {
    /// A policy file to lay over the built-in policy
    #[arg(long, value_name = "FILE")]
    pub policy: Option<PathBuf>,
    #[command(flatten)]
    pub model: ModelFile,
}

#[derive(Clone, Default, clap::Args)]
pub struct ModelFile {
    /// A model file, which declares records and more fields
    #[arg(long = "model", id = "model", value_name = "FILE")]
    pub path: Option<PathBuf>,
}

/// For a command that takes them all.
#[derive(clap::Args)]
pub struct Flags {
    #[command(flatten)]
    pub overlay: Overlay,
    #[command(flatten)]
    pub database: Database,
}

/// A flag's value that only the policy can judge. It ends the program as other wrong flags do.
#[derive(Debug)]
pub struct BadValue(pub String);

impl fmt::Display for BadValue {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for BadValue {}

impl Database {
    /// For a command that adds nothing and is the same under every policy.
    pub fn with_store(&self, work: impl AsyncFnOnce(&Arc<Store>) -> Result<()>) -> Result<()> {
        self.with_policy(false, Overlay::default().load()?, work)
    }

    /// For a command that may store the policy's roles and profiles.
    pub fn with_declared(
        &self,
        create: bool,
        rulebook: &Rulebook,
        work: impl AsyncFnOnce(&Arc<Store>) -> Result<()>,
    ) -> Result<()> {
        self.with_policy(create, rulebook.clone(), async |store| {
            store.declare(&rulebook.policy).await?;
            work(store).await
        })
    }

    /// Opens and migrates it for one command. Only a command that adds data makes a missing file.
    pub fn with_policy(
        &self,
        create: bool,
        rulebook: Rulebook,
        work: impl AsyncFnOnce(&Arc<Store>) -> Result<()>,
    ) -> Result<()> {
        logs::start(logs::Format::Text, LevelFilter::WARN);
        let settings = DatabaseSettings {
            url: self.database_url.clone(),
            direct_url: self.direct_database_url.clone(),
            connections: 2,
            create,
            statement_timeout: None,
        };
        tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
            let store = Store::open(&settings.past_the_pooler().await?, rulebook).await?;
            let outcome = work(&store).await;
            store.close().await;
            outcome
        })
    }
}

impl Overlay {
    /// The two files go together, and one flag is easily forgotten.
    fn with_hint(&self, problem: &impl fmt::Display) -> anyhow::Error {
        let is_of_model = problem.to_string().contains("unknown type");
        let hint = match (&self.policy, &self.model.path) {
            (None, Some(_)) => "\n\nNo policy was given: name it with --policy FILE",
            (Some(_), None) if is_of_model => {
                "\nIf a model declares it, name that with --model FILE"
            }
            _ => "",
        };
        anyhow::anyhow!("{problem}{hint}")
    }

    /// Fails, and names it, if a field has no rule or a rule has no field.
    pub fn load(&self) -> Result<Rulebook> {
        let (model, overlay) = (self.model.load()?, self.policy.as_deref().map(Source::read));
        let policy = Policy::load(overlay.transpose()?.as_ref(), &graphql::shape(model));
        let policy = policy.map_err(|problem| self.with_hint(&problem))?;
        Ok(Rulebook { model, policy: Arc::new(policy) })
    }
}

impl ModelFile {
    /// With the SQL names that it would get in a new database.
    pub fn load(&self) -> Result<&'static Model> {
        let declaration = self.path.as_deref().map(graphql::read_model).transpose()?;
        Ok(Model::declared(&declaration.unwrap_or_default()))
    }
}

/// A flag whose value is one of an enum's names. Its argument needs `ignore_case`.
pub fn named<T: Named + Send + Sync>() -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(T::names())
        .try_map(|name| T::named(&name.to_lowercase()).ok_or("unknown value"))
}

pub fn company_id(text: &str) -> Result<Uuid, &'static str> {
    text.parse().or(Err("expected a company's id, as `fieldgate company list` prints it"))
}
