//! What the pages know of the rulebook in force. It is worked out once after each reload.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::graphql;
use crate::http::App;
use crate::policy::FieldShape;
use crate::policy::analysis::Overview;
use crate::store::Rulebook;

pub struct Insights {
    pub app: Arc<App>,
    latest: Mutex<Option<Arc<Insight>>>,
}

pub struct Insight {
    pub rulebook: Rulebook,
    shape: Vec<FieldShape>,
    /// By `Type` and by `Type.field`.
    docs: HashMap<String, String>,
    /// The field whose rule covers a key of a filter or a value of an enum.
    covering: HashMap<String, &'static str>,
    overview: OnceLock<String>,
}

impl Insights {
    pub fn of(app: Arc<App>) -> Self {
        Self { app, latest: Mutex::default() }
    }

    pub fn now(&self) -> Arc<Insight> {
        let store = &self.app.gateway.store;
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        loop {
            // A reload between the two looks brings another policy, and so another round.
            let (policy, model) = (store.policy(), store.model());
            match &*latest {
                Some(known) if Arc::ptr_eq(&known.rulebook.policy, &policy) => {
                    return known.clone();
                }
                _ => *latest = Some(Arc::new(Insight::of(Rulebook { model, policy }))),
            }
        }
    }
}

impl Insight {
    pub fn of(rulebook: Rulebook) -> Self {
        let schema = graphql::schema(&rulebook, false);
        let mut docs = HashMap::new();
        for object in schema.objects.values() {
            docs.insert(object.name.clone(), object.description.clone());
            let fields = object.fields.values();
            docs.extend(fields.map(|it| (it.coordinate.clone(), it.description.to_owned())));
        }
        let covering = schema.covering.iter();
        let covering = covering.map(|((of, member), field)| (format!("{of}.{member}"), *field));
        let (shape, covering) = (schema.shape(), covering.collect());
        Self { rulebook, shape, docs, covering, overview: OnceLock::new() }
    }

    /// The field of this name, or the one whose rule covers it.
    pub fn field(&self, name: &str) -> Option<&FieldShape> {
        let name = self.covering.get(name).copied().unwrap_or(name);
        self.shape.iter().find(|it| it.coordinate == name)
    }

    /// As JSON that can stand inside a script element, which only a `<` could end.
    pub fn overview(&self) -> &str {
        self.overview.get_or_init(|| {
            let doc = |name: &str| self.docs.get(name).cloned().unwrap_or_default();
            let overview = Overview::of(&self.rulebook.policy, &self.shape, &doc);
            serde_json::json!(overview).to_string().replace('<', "\\u003c")
        })
    }
}
