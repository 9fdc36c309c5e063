//! Real cursors, fetched from the server, for generated queries to page from.

use serde_json::{Value, json};

use crate::policy::{Schema, named};
use crate::properties::world::{items, text};
use crate::support::Caller;

#[derive(Clone)]
pub struct Cursor {
    pub text: String,
    /// The name of the field that gave it, such as `projects`.
    pub list: String,
    /// The `orderBy` it was made under, or null.
    pub order: Value,
    /// The row it points at; for a member, the user.
    pub row_id: Value,
}

/// The cursors of every top-level list that the caller may read, in every order.
pub async fn collect_cursors(caller: &Caller, schema: &Schema) -> Vec<Cursor> {
    let mut cursors = Vec::new();
    let mut keep = |list: &str, order: &Value, connection: &Value| {
        cursors.extend(items(&connection["edges"]).iter().map(|edge| Cursor {
            text: text(&edge["cursor"]).to_owned(),
            list: list.to_owned(),
            order: order.clone(),
            row_id: edge["node"].get("user").unwrap_or(&edge["node"])["id"].clone(),
        }));
    };
    for field in schema.fields("Query") {
        let Some(node) = named(&field.ty).strip_suffix("Connection") else { continue };
        let id = if node == "Member" { "user { id }" } else { "id" };
        let mut orders = vec![(String::new(), Value::Null)];
        if field.arguments.iter().any(|argument| argument.name == "orderBy") {
            for key in schema.values(&format!("{node}OrderField")) {
                orders.extend(["ASC", "DESC"].map(|direction| {
                    let literal = format!("(orderBy: {{ field: {key}, direction: {direction} }})");
                    (literal, json!({ "field": key, "direction": direction }))
                }));
            }
        }
        for (arguments, order) in orders {
            let name = &field.name;
            let query = format!("{{ {name}{arguments} {{ edges {{ cursor node {{ {id} }} }} }} }}");
            keep(name, &order, &caller.run(&query).await.data(name));
        }
    }
    let filed = "{ projects { nodes { messages { edges { cursor node { id } } } } } }";
    for project in items(&caller.run(filed).await.data("projects")["nodes"]) {
        keep("messages", &Value::Null, &project["messages"]);
    }
    cursors
}
