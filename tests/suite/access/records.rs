//! Rows to add to the sample data, as records of the data file.

use serde_json::{Value, json};

use crate::support::sample::TRADES_COMPANY;

/// An id that the sample does not use. Ids sort as their numbers do.
pub fn id(number: usize) -> String {
    format!("00000f00-0000-4000-8000-{number:012x}")
}

/// A row of the trades company, named after its number, with `fields` laid over it.
pub fn trades_row(kind: &str, number: usize, fields: Value) -> Value {
    let mut record = json!({ "type": kind, "id": id(number), "companyId": TRADES_COMPANY });
    if kind != "message" {
        record["name"] = format!("{kind} {number}").into();
    }
    for (key, value) in fields.as_object().unwrap() {
        record[key] = value.clone();
    }
    record
}

pub fn assignment(project: &str, user: &str) -> Value {
    json!({ "type": "projectMember", "projectId": project, "userId": user })
}

/// A user, `user-NUMBER@example.com`, and their membership in the trades company.
pub fn monteur(number: usize) -> [Value; 2] {
    let email = format!("user-{number}@example.com");
    [
        json!({ "type": "user", "id": id(number), "email": email, "name": format!("User {number}") }),
        json!({ "type": "membership", "companyId": TRADES_COMPANY, "userId": id(number) }),
    ]
}
