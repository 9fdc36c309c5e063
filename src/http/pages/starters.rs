//! The first queries that a page offers, made from whatever the model is.

use crate::store::Rulebook;
use crate::store::model::{Description, Field, Kind, PROJECT};

const TYPES: usize = 4;
const OPEN_FIELDS: usize = 3;
const GUARDED_FIELDS: usize = 2;

const VIEWER: &str = "\
query Viewer {
  viewer {
    user {
      name
    }
    company {
      name
    }
    role
    permissions
  }
}
";

/// As JSON. A team's own records come first, and of those the ones with a guarded field.
pub fn of(Rulebook { model, policy }: &Rulebook) -> String {
    let is_guarded = |field: &Field| policy.rule(field.coordinate).can_deny();
    let mut types = Vec::from_iter(model.records());
    types.sort_by_key(|of| !values(of).any(is_guarded));
    types.push(&model[PROJECT]);
    let queries = types.into_iter().take(TYPES).map(|of| {
        let (guarded, open): (Vec<_>, Vec<_>) = values(of).partition(|it| is_guarded(it));
        let fields = open.iter().take(OPEN_FIELDS).chain(guarded.iter().take(GUARDED_FIELDS));
        let fields = Vec::from_iter(fields.map(|it| it.name)).join("\n      ");
        let fields = if fields.is_empty() { "id" } else { &fields };
        let (name, list) = (of.name, of.record.map_or("projects", |it| &it.plural));
        format!(
            "query {name}List {{\n  {list}(first: 10) {{\n    totalCount\n    nodes {{\n      {fields}\n    }}\n  }}\n}}\n"
        )
    });
    serde_json::Value::from_iter(queries.chain([VIEWER.to_owned()])).to_string()
}

/// The fields that people fill in, and that need no selection.
fn values(of: &Description) -> impl Iterator<Item = &Field> {
    let has_parts =
        |it: &Field| matches!(it.kind, Kind::File | Kind::Reference { .. } | Kind::Users { .. });
    of.fields.iter().filter(move |it| it.is_served && it.is_input() && !has_parts(it))
}
