//! A rulebook with all that is made from it: the schema, its executors, and the documents that were
//! validated against it. A reload swaps the whole, and a request keeps the one that it began with.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;

use super::define::Schema;
use super::execute::{Engine, Executor};
use super::request::{Documents, TrustedDocuments};
use super::served;
use crate::budget::Limits;
use crate::store::remodel::Earlier;
use crate::store::{Rulebook, Store};

/// What goes into an edition besides the rulebook.
#[derive(Clone)]
pub struct Recipe {
    pub limits: Limits,
    pub executor: Executor,
    pub introspection: bool,
    pub federation: bool,
    pub trusted_documents: Option<PathBuf>,
}

pub struct Edition {
    pub rulebook: Rulebook,
    pub(super) recipe: Recipe,
    pub(super) engine: Arc<Engine>,
    pub(super) documents: Arc<Documents>,
}

impl Edition {
    pub fn first(rulebook: Rulebook, recipe: Recipe) -> Result<Self> {
        let engine = recipe.engine(served::schema(&rulebook, recipe.federation))?;
        Ok(Self { documents: recipe.documents(&engine)?, engine, recipe, rulebook })
    }

    /// Brings the tables up to its model. Only after a rename are their names others than it assumed.
    pub(super) async fn stored_in(self, store: &Store, earlier: Earlier) -> Result<Self> {
        let model = store.remodel(self.rulebook.model, earlier).await?;
        match std::ptr::eq(model, self.rulebook.model) {
            true => Ok(self),
            false => Self::first(Rulebook { model, ..self.rulebook }, self.recipe),
        }
    }

    /// Keeps what the new rulebook leaves as it is. Fails if a trusted document needs a dropped name.
    pub(super) fn next(&self, rulebook: Rulebook) -> Result<Self> {
        let recipe = self.recipe.clone();
        if !served::have_same_names(&self.rulebook, &rulebook) {
            return Self::first(rulebook, recipe);
        }
        let schema = served::schema(&rulebook, recipe.federation);
        let is_same = schema.notes == self.engine.schema.notes;
        let engine = if is_same { self.engine.clone() } else { recipe.engine(schema)? };
        Ok(Self { rulebook, recipe, engine, documents: self.documents.clone() })
    }
}

impl Recipe {
    /// The schema is never freed: plans borrow from it, and a subscription keeps its plan.
    fn engine(&self, schema: Schema) -> Result<Arc<Engine>> {
        Ok(Arc::new(Engine::new(Box::leak(Box::new(schema)), self.executor)?))
    }

    fn documents(&self, engine: &Engine) -> Result<Arc<Documents>> {
        let trusted = self.trusted_documents.as_deref().map(TrustedDocuments::read).transpose()?;
        Ok(Arc::new(Documents::new(trusted, engine.schema, self.introspection, self.limits)?))
    }
}
