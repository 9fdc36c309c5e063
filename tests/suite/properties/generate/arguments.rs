//! Argument values that hit: ids of real rows, words that occur, real cursors. And a few that miss.

use async_graphql::parser::types::{BaseType, Type};
use serde_json::{Map, Value, json};

use super::Workload;
use super::records::WORDS;
use crate::policy::{Field, named};
use crate::properties::model::ROUTES;
use crate::properties::world::{WORK, items, text};

impl Workload<'_> {
    pub(super) fn arguments(&self, field: &Field) -> Map<String, Value> {
        let random = self.random;
        let mut values = self.inputs(&field.arguments, named(&field.ty));
        if random.percent(95) && values.contains_key("first") {
            values.shift_remove("last");
        }
        // A cursor has to fit the order, so it comes last.
        let order = values.get("orderBy").cloned().unwrap_or_default();
        for name in ["after", "before"] {
            if values.shift_remove(name).is_some() {
                let fitting = (self.cursors.iter())
                    .filter(|cursor| cursor.list == field.name && cursor.order == order);
                let cursor = match random.percent(97) {
                    true => random.any(fitting).map(|cursor| cursor.text.as_str()),
                    false => Some("no cursor"),
                };
                values.insert(name.to_owned(), cursor.into());
            }
        }
        values
    }

    fn inputs(&self, inputs: &[Field], returns: &str) -> Map<String, Value> {
        let chance = |input: &Field| match input.name.as_str() {
            _ if !input.ty.nullable => 100,
            "filter" | "search" | "orderBy" => 50,
            "first" | "after" => 30,
            _ => 17,
        };
        (inputs.iter())
            .filter(|input| self.random.percent(chance(input)))
            .map(|input| (input.name.clone(), self.value(&input.name, &input.ty, returns)))
            .collect()
    }

    fn value(&self, name: &str, ty: &Type, returns: &str) -> Value {
        let random = self.random;
        if ty.nullable && random.percent(5) {
            return Value::Null;
        }
        let type_name = match &ty.base {
            BaseType::Named(type_name) => type_name.as_str(),
            BaseType::List(item) => {
                return (0..=random.below(2)).map(|_| self.value(name, item, returns)).collect();
            }
        };
        match type_name {
            "ID" if matches!(name, "authorId" | "mentionId") => self.named_in_a_message(name),
            "ID" => self.id(&name.strip_suffix("Id").unwrap_or(returns).to_lowercase()),
            "Int" if random.percent(3) => json!(-1),
            "Int" => random.pick([0, 1, 1, 2, 2, 3, 5, 200]).into(),
            "Cents" => (random.below(5) * 1000).into(),
            "Boolean" => random.percent(50).into(),
            "Date" => json!("2027-02-15"),
            "DateTime" => json!("2026-03-03T10:00:00.123456Z"),
            "String" if name == "path" => self.path().into(),
            "String" => random.pick(WORDS.into_iter().chain(["", "%", "_", "SS", "é"])).into(),
            _ if self.schema.fields(type_name).is_empty() => {
                random.pick(self.schema.values(type_name)).as_str().into()
            }
            _ => self.inputs(self.schema.fields(type_name), returns).into(),
        }
    }

    /// Mostly a row of this kind in the actor's company, hidden or not.
    pub(super) fn id(&self, kind: &str) -> Value {
        let random = self.random;
        let world = random.pick(self.worlds);
        let any_kind = random.pick(WORK.into_iter().chain(["user", "company"]));
        let (kind, column) = match kind {
            "member" | "user" => ("membership", "userId"),
            _ if WORK.contains(&kind) && random.percent(95) => (kind, "id"),
            _ => (any_kind, "id"),
        };
        let near = random.any(world.having(kind, "companyId", &self.actor.company_id));
        match (random.below(20), near) {
            (0, _) => random.id().into(),
            (1, _) => json!("no id"),
            (4.., Some(row)) => row[column].clone(),
            _ => random.any(world.all(kind)).map_or(json!(""), |row| row[column].clone()),
        }
    }

    /// Also those whom the actor may not see.
    fn named_in_a_message(&self, filter: &str) -> Value {
        let messages =
            self.random.pick(self.worlds).having("message", "companyId", &self.actor.company_id);
        let named = messages.into_iter().flat_map(|message| match filter {
            "authorId" => std::slice::from_ref(&message["authorId"]),
            _ => items(&message["mentionIds"]),
        });
        self.random.any(named).cloned().unwrap_or_else(|| self.id("user"))
    }

    fn path(&self) -> String {
        let route = self.random.pick(&ROUTES);
        let path = route.path.replace(":id", text(&self.id(route.id_of)));
        path + self.random.pick(["", "", "/", "?tab=1", "/no/such/page"])
    }
}
