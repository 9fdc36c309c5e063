//! Any object by its id.

use std::any::Any;
use std::collections::HashMap;

use uuid::Uuid;

use crate::error::Result;
use crate::graphql::define::{Call, ObjectBuilder, Row, Schema, Value};
use crate::store::{Activity, Client, Company, Invitation, Message, Project, Record, User};

const ID: (&str, &str) = ("id: ID!", "A UUID, unique across all types.");

pub fn define(schema: &mut Schema) {
    schema.interface("Node", "An object that `node` can find by its id.", &[ID]);
    let description =
        "Any visible object by its id. For a signed-in caller it never gives an error.";
    schema.query().resolve("node(id: ID!): Node", description, async |call| {
        let id = call.args().get("id")?;
        for type_name in
            ["Project", "Client", "Message", "User", "Company", "Invitation", "Activity"]
        {
            if let Some(row) = look_up(&call, type_name, &[id]).await?.remove(&id) {
                return Ok(Value::Object(row));
            }
        }
        Ok(Value::Null)
    });
}

impl<T: Record + Any> ObjectBuilder<'_, T> {
    pub(super) fn node(self) -> Self {
        self.belongs_to("Node").value(ID.0, ID.1, |row| row.id().into())
    }
}

/// The visible rows of one type among these ids.
pub async fn look_up(call: &Call, type_name: &str, ids: &[Uuid]) -> Result<HashMap<Uuid, Row>> {
    async fn rows<T: Record>(call: &Call, ids: &[Uuid]) -> Result<HashMap<Uuid, Row>> {
        let found = call.scope.find_many::<T>(ids, &call.fields::<T>()).await?;
        Ok(found.into_iter().map(|(id, row)| (id, row as Row)).collect())
    }
    match type_name {
        _ if !call.access().allows_look_up(type_name) => Ok(HashMap::new()),
        "Project" => rows::<Project>(call, ids).await,
        "Client" => rows::<Client>(call, ids).await,
        "Message" => rows::<Message>(call, ids).await,
        "User" => rows::<User>(call, ids).await,
        "Company" => rows::<Company>(call, ids).await,
        "Invitation" => rows::<Invitation>(call, ids).await,
        "Activity" => rows::<Activity>(call, ids).await,
        _ => Ok(HashMap::new()),
    }
}
