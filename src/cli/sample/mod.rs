//! The demo's companies. Every user has the same, public password.

use anyhow::Result;
use chrono::TimeDelta;
use serde_json::{Value, json};

use super::personas::{Persona, SharedPassword};
use crate::auth::password;
use crate::clock;
use crate::files::Files;
use crate::policy::Policy;
use crate::store::Store;

const DATA: &str = include_str!("data.jsonl");
const PHOTO: &[u8] = include_bytes!("photo.png");
const PHOTO_KEY: &str = "000000c0-0000-4000-8000-000000000001/000000e0-0000-4000-8000-000000000009";
const PASSWORD: &str = "sample password";

/// A label, the start of an address, and a company.
const PERSONAS: [(&str, &str, &str); 13] = [
    ("Monteur", "monteur", "Elektro Müller"),
    ("Meister", "meister", "Elektro Müller"),
    ("Büro", "buero", "Elektro Müller"),
    ("New monteur", "new-monteur", "Elektro Müller"),
    ("Viewer", "viewer", "Busreisen Nord"),
    ("Dispatch", "dispatch", "Busreisen Nord"),
    ("Admin", "admin", "Busreisen Nord"),
    ("Worker", "worker", "Cabinet Atlas"),
    ("Manager", "manager", "Cabinet Atlas"),
    ("Owner", "owner", "Cabinet Atlas"),
    ("No company", "no-company", ""),
    ("Platform admin", "platform-admin", ""),
    ("Platform owner", "platform-owner", ""),
];

/// Stores the sample data, and returns its personas.
pub async fn fill(store: &Store, files: &Files) -> Result<Vec<Persona>> {
    let hash = password::hash(PASSWORD.to_owned()).await?;
    let data = DATA
        .replace("{passwordHash}", &hash)
        .replace("{inAWeek}", &(clock::now() + TimeDelta::days(7)).to_rfc3339())
        .replace("{photoKey}", PHOTO_KEY)
        .replace("\"{photoBytes}\"", &PHOTO.len().to_string());
    let records = within(&store.policy(), &data)?;
    store.import(json!(records).to_string().as_bytes(), |_| {}).await?;
    files.put_bytes(PHOTO_KEY, PHOTO).await?;
    Ok(introduced(SharedPassword { text: PASSWORD.to_owned(), hash }.personas(store).await?))
}

/// In our order and under our labels. Whoever has lost their company to `use_profiles` is left
/// out, unless they are in another, where the label would not fit.
fn introduced(mut users: Vec<Persona>) -> Vec<Persona> {
    let introduce = |(label, name, company): (&str, &str, &str)| {
        let place = users.iter().position(|it| it.email == format!("{name}@example.com"))?;
        let user = users.swap_remove(place);
        match user.company.as_deref().unwrap_or_default() {
            actual if actual == company => Some(Persona { label: label.to_owned(), ..user }),
            "" => None,
            _ => Some(user),
        }
    };
    PERSONAS.into_iter().filter_map(introduce).collect()
}

/// Leaves out the companies whose profile the policy does not use, with all that is theirs.
fn within(policy: &Policy, data: &str) -> Result<Vec<Value>> {
    let (mut kept, mut dropped) = (Vec::new(), Vec::new());
    for line in data.lines() {
        let record: Value = line.parse()?;
        let is_unused =
            record["profile"].as_str().is_some_and(|it| policy.profile_named(it).is_err());
        if is_unused || ["companyId", "projectId"].iter().any(|key| dropped.contains(&record[key]))
        {
            dropped.extend(record.get("id").cloned());
        } else {
            kept.push(record);
        }
    }
    Ok(kept)
}
