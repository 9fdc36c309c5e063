//! The users that `demo` and `dev` offer to sign in as: all who have one shared password.

use anyhow::Result;

use crate::policy::Language;
use crate::store::Store;

pub struct SharedPassword {
    pub text: String,
    /// Every persona has this very hash, by which they are found.
    pub hash: String,
}

/// An entry of `/demo/personas`.
#[derive(serde::Serialize)]
pub struct Persona {
    pub label: String,
    pub email: String,
    pub password: String,
    /// The one that is active when they sign in.
    pub company: Option<String>,
}

impl SharedPassword {
    pub async fn personas(&self, store: &Store) -> Result<Vec<Persona>> {
        let (policy, mut personas) = (store.policy(), Vec::new());
        for user in store.users_with_password(&self.hash).await? {
            let seat = store.seats_of(user.id).await?.into_iter().find(|it| !it.is_deactivated);
            let label = match seat.as_ref().and_then(|it| policy.role(it.profile, it.role)) {
                Some(role) => format!("{} ({})", user.name, role.label.get(Language::En)),
                None => user.name,
            };
            let (password, company) = (self.text.clone(), seat.map(|it| it.company_name));
            personas.push(Persona { label, email: user.email, password, company });
        }
        Ok(personas)
    }
}
