//! `policy explain`: finds the user or the service that it is asked about.

use std::net::Ipv4Addr;

use anyhow::Result;
use uuid::Uuid;

use super::options::{Database, Overlay, company_id};
use super::print;
use crate::budget::{Budget, Limits};
use crate::clock::Time;
use crate::graphql;
use crate::http::explain;
use crate::policy::analysis::Subject;
use crate::store::{Credential, Rulebook};

#[derive(clap::Args)]
pub struct Explain {
    /// A user's address, or a service's name together with --company
    email: String,
    /// A field, an operation, a permission or a route, as Project.budgetCents, team:manage or /app/team
    subject: String,
    /// The row that it is read from or acts on. For a Member, the user's id
    #[arg(long)]
    id: Option<Uuid>,
    /// The active company, as X-Company-Id would name it
    #[arg(long, value_name = "ID", value_parser = company_id)]
    company: Option<Uuid>,
    #[command(flatten)]
    database: Database,
    #[command(flatten)]
    overlay: Overlay,
}

impl Explain {
    pub fn run(self) -> Result<()> {
        let rulebook = self.overlay.load()?;
        let shape = &graphql::shape(rulebook.model);
        let subject =
            Subject::parse(&self.subject, &rulebook.policy, shape).map_err(anyhow::Error::msg)?;
        self.database.with_policy(false, rulebook, async |store| {
            let model = store.find_model(store.model()).await?;
            store.replace_rulebook(Rulebook { model, policy: store.policy() }, || ());
            let (policy, name) = (store.policy(), self.email.trim_start_matches("services."));
            let service = (!name.contains('@') && policy.services().next().is_some())
                .then(|| policy.service_named(name));
            let service = service.transpose().map_err(anyhow::Error::msg)?;
            let id =
                if service.is_some() { Uuid::nil() } else { store.user_id(&self.email).await? };
            let user = Credential::User { id, until: Time::MAX_UTC };
            let scope = store
                .scope(
                    model,
                    user,
                    self.company,
                    Ipv4Addr::LOCALHOST.into(),
                    Budget::new(Limits::NONE),
                )
                .await?;
            let scope = match service {
                Some(service) => scope.as_service(service, self.company).await?,
                None => scope,
            };
            print(explain(store, &scope, subject, self.id, self.company).await?)
        })
    }
}
