//! Arguments for mutations: mostly valid and aimed at real rows, now and then neither.

use async_graphql::parser::types::{BaseType, Type};
use serde_json::{Map, Value, json};

use super::Workload;
use super::records::{WORDS, address};
use crate::policy::{Field, named};
use crate::properties::model::{TOGGLES, address_token, reset_token};
use crate::properties::world::text;

pub const PASSWORDS: [&str; 2] = ["the first password", "another password"];

impl Workload<'_> {
    /// Often the actor is the user that is named, and `watched` the project.
    pub fn mutation_arguments(&self, mutation: &Field, watched: &Value) -> Value {
        Aim { workload: self, mutation: &mutation.name, watched }.object(&mutation.arguments)
    }
}

struct Aim<'a> {
    workload: &'a Workload<'a>,
    mutation: &'a str,
    watched: &'a Value,
}

impl Aim<'_> {
    /// An optional input that this file has no values for is left out.
    fn object(&self, inputs: &[Field]) -> Value {
        let random = self.workload.random;
        let mut values = Map::new();
        for Field { name, ty, .. } in inputs {
            match self.value(name, ty) {
                None => assert!(ty.nullable, "no values for {name} of {}", self.mutation),
                Some(_) if ty.nullable && random.percent(35) => {}
                Some(value) => {
                    let is_cleared = ty.nullable && random.percent(10);
                    values.insert(name.clone(), if is_cleared { Value::Null } else { value });
                }
            }
        }
        values.into()
    }

    fn value(&self, name: &str, ty: &Type) -> Option<Value> {
        let Workload { schema, random, actor, worlds, .. } = *self.workload;
        if let BaseType::List(item) = &ty.base {
            return (0..random.below(3)).map(|_| self.value(name, item)).collect();
        }
        let or_rarely = |good: &str, bad: &str| json!(if random.percent(6) { bad } else { good });
        let word = random.pick(WORDS);
        Some(match (named(ty), name) {
            ("ID", _) => self.id(name),
            ("Boolean", _) => random.percent(50).into(),
            ("Cents", _) => random.pick([-1, 0, 1000, 1000, 2000, 2000, 3000, 4000]).into(),
            ("Date", _) => json!("2027-02-15"),
            ("Upload", "photo") => or_rarely("image/png", "audio/wav"),
            ("Upload", _) => or_rarely("audio/wav", "image/png"),
            ("String", "name" | "body") => or_rarely(&format!(" {word}"), " "),
            ("String", "address" | "description" | "internalNotes" | "taxId" | "phone")
            | ("String", "caption" | "text" | "welcomeText") => or_rarely(word, "a\0b"),
            ("String", "email" | "adminEmail" | "newEmail") => {
                or_rarely(&self.address(), "no address")
            }
            ("String", "password" | "currentPassword" | "newPassword") => {
                or_rarely(random.pick(PASSWORDS), "short")
            }
            ("String", "toggle") => or_rarely(random.pick(TOGGLES).0, "no_toggle"),
            ("String", "token") if self.mutation == "resetPassword" => {
                or_rarely(&reset_token(&actor.user_id), "no token")
            }
            ("String", "token") if self.mutation == "confirmEmailChange" => {
                or_rarely(&address_token(&actor.user_id), &reset_token(&actor.user_id))
            }
            ("String", "token") => random.pick(worlds[0].all("invitation"))["token"].clone(),
            ("Role", _) if random.percent(90) => {
                random.pick(worlds[0].roles_in(&actor.company_id)).to_uppercase().into()
            }
            (input, _) if !schema.fields(input).is_empty() => self.object(schema.fields(input)),
            (other, _) => random.any(schema.values(other))?.as_str().into(),
        })
    }

    fn id(&self, name: &str) -> Value {
        let Workload { random, actor, .. } = *self.workload;
        let about = if name == "id" { self.mutation } else { name }.to_lowercase();
        let mut kinds = ["project", "client", "message", "invitation", "company"].into_iter();
        match kinds.find(|kind| about.contains(kind)).unwrap_or("user") {
            "user" if random.percent(30) => actor.user_id.clone(),
            "project" if name != "id" && random.percent(30) => self.watched.clone(),
            "company" if random.percent(40) => actor.company_id.clone(),
            kind => self.workload.id(kind),
        }
    }

    /// The actor's own, one that is known, or a new one.
    fn address(&self) -> String {
        let Workload { random, actor, worlds, .. } = *self.workload;
        let row = match random.below(6) {
            0..=1 => worlds[0].find("user", &actor.user_id),
            2 => random.any(worlds[0].all(random.pick(["user", "invitation"]))),
            _ => None,
        };
        row.map_or_else(|| address(random), |row| text(&row["email"]).to_owned())
    }
}
