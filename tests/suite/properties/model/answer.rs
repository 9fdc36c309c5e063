//! Executes a generated query against the model, one field of one row at a time.

use serde_json::{Map, Value, json};

use super::Sight;
use crate::policy::{Schema, named};
use crate::properties::generate::{Cursor, Selected};
use crate::properties::world::{text, type_of};

/// Stands for any value but null, where the rules leave it open: a cursor, a label.
pub const ANY: &str = "(any value)";

/// A value, or the code of a refusal.
pub(super) type Outcome = Result<Value, &'static str>;

pub struct Model<'a> {
    pub sight: Sight<'a>,
    pub schema: &'a Schema,
    pub cursors: &'a [Cursor],
}

#[derive(Default)]
struct Refusals {
    /// Holds for everything under the top-level field in hand.
    concealed: bool,
    sent: Vec<String>,
}

pub struct Answer {
    pub data: Value,
    /// As `path.to.field CODE`.
    pub errors: Vec<String>,
}

impl Model<'_> {
    pub fn answer(&self, selected: &[Selected]) -> Answer {
        let mut refusals = Refusals::default();
        let data = self.object("Query", &Value::Null, &Vec::from_iter(selected), "", &mut refusals);
        Answer { data, errors: refusals.sent }
    }

    fn object(
        &self,
        type_name: &str,
        row: &Value,
        selected: &[&Selected],
        path: &str,
        refusals: &mut Refusals,
    ) -> Value {
        let applies = |field: &&&Selected| {
            field
                .on
                .iter()
                .all(|on| on == type_name || self.schema.interfaces(type_name).contains(on))
        };
        let selected: Vec<_> = selected.iter().filter(applies).collect();
        let mut object = Map::new();
        for field in &selected {
            if object.contains_key(&field.key) {
                continue;
            }
            if field.name == "__typename" {
                object.insert(field.key.clone(), json!(type_name));
                continue;
            }
            if type_name == "Query" {
                refusals.concealed = self.conceals(&field.name);
            }
            let path = format!("{path}{}", field.key);
            let value = match self.checked(type_name, row, field) {
                Ok(value) => value,
                Err("FORBIDDEN") if refusals.concealed => Value::Null,
                Err(code) => {
                    refusals.sent.push(format!("{path} {code}"));
                    Value::Null
                }
            };
            let copies = selected.iter().filter(|other| other.key == field.key);
            let children: Vec<_> = copies.flat_map(|copy| &copy.children).collect();
            let returns = named(&self.schema.field(type_name, &field.name).ty);
            object.insert(
                field.key.clone(),
                self.complete(returns, value, &children, &path, refusals),
            );
        }
        object.into()
    }

    fn complete(
        &self,
        type_name: &str,
        value: Value,
        selected: &[&Selected],
        path: &str,
        refusals: &mut Refusals,
    ) -> Value {
        match value {
            Value::Array(items) => (items.into_iter().enumerate())
                .map(|(index, item)| {
                    self.complete(type_name, item, selected, &format!("{path}.{index}"), refusals)
                })
                .collect(),
            Value::Object(_) => {
                let concrete = if type_name == "Node" { &type_of(&value) } else { type_name };
                self.object(concrete, &value, selected, &format!("{path}."), refusals)
            }
            Value::String(name) if !self.schema.values(type_name).is_empty() => {
                name.to_uppercase().replace(':', "_").into()
            }
            other => other,
        }
    }

    /// The checks, in the order of the access rules, and then the value.
    fn checked(&self, type_name: &str, row: &Value, field: &Selected) -> Outcome {
        let name = field.name.as_str();
        if type_name == "Query" && name != "invitationPreview" {
            if self.sight.user.is_null() {
                return Err("UNAUTHENTICATED");
            }
            if self.sight.company.is_null()
                && !matches!(name, "viewer" | "node" | "companies" | "users")
            {
                return Err("NO_ACTIVE_COMPANY");
            }
        }
        if !self.sight.may(type_name, name, row) {
            return Err("FORBIDDEN");
        }
        match type_name {
            "Query" => self.query_field(name, &field.arguments),
            "Viewer" => self.viewer_field(name, &field.arguments),
            _ => self.row_field(type_name, row, name, &field.arguments),
        }
    }

    fn conceals(&self, operation: &str) -> bool {
        let is_platform_operation = matches!(operation, "companies" | "users");
        let company = self.sight.company;
        !is_platform_operation
            && !company.is_null()
            && self.sight.overlay.conceals(text(&company["profile"]))
    }
}
