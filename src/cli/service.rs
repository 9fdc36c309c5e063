//! The `service` commands: keys, signing secrets and deliveries.

use anyhow::Result;
use chrono::SecondsFormat;
use serde_json::Value;
use uuid::Uuid;

use super::options::{BadValue, Flags, company_id};
use super::{print, tell};
use crate::clock::Time;
use crate::store::Store;
use crate::webhooks;

/// Of each service's deliveries.
const SHOWN: u64 = 20;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make a key for a service, and print it. It cannot be shown again
    Key {
        name: String,
        /// The one company that it holds in. Without it, any that X-Company-Id names
        #[arg(long = "company", value_name = "ID", value_parser = company_id)]
        only_company: Option<Uuid>,
        #[command(flatten)]
        flags: Flags,
    },
    /// List the keys, with their last use
    Keys(Flags),
    /// End a key
    Revoke {
        key_id: Uuid,
        #[command(flatten)]
        flags: Flags,
    },
    /// Print the secret that signs the requests to a service
    Secret {
        name: String,
        /// Make a new one first. The old one signs beside it for a day
        #[arg(long)]
        rotate: bool,
        #[command(flatten)]
        flags: Flags,
    },
    /// Show the events that wait or have failed
    Deliveries(Flags),
    /// Send a service's waiting and failed events again now
    Retry {
        name: String,
        #[command(flatten)]
        flags: Flags,
    },
}

impl Command {
    pub fn run(self) -> Result<()> {
        let (flags, name) = match &self {
            Self::Key { flags, name, .. }
            | Self::Secret { flags, name, .. }
            | Self::Retry { flags, name } => (flags, Some(name)),
            Self::Keys(flags) | Self::Revoke { flags, .. } | Self::Deliveries(flags) => {
                (flags, None)
            }
        };
        let rulebook = flags.overlay.load()?;
        let service = name.map(|name| rulebook.policy.service_named(name).map(|it| it.name));
        let service = service.transpose().map_err(BadValue)?.unwrap_or_default();
        let adds = matches!(self, Self::Key { .. } | Self::Secret { .. });
        flags.database.with_policy(adds, rulebook, async |store| match self {
            Self::Key { only_company, .. } => {
                let (id, key) = store.add_service_key(service, only_company).await?;
                tell(format_args!("the key's id is {id}"));
                print(format_args!("{key}\n"))
            }
            Self::Keys(_) => keys(store).await,
            Self::Revoke { key_id, .. } => store.revoke_service_key(key_id).await,
            Self::Secret { rotate, .. } => {
                if rotate {
                    store.rotate_secret(service).await?;
                }
                let secrets = store.signing_secrets(service).await?;
                secrets.iter().take(1).try_for_each(|it| print(webhooks::printed(it) + "\n"))
            }
            Self::Deliveries(_) => deliveries(store).await,
            Self::Retry { .. } => {
                print(format_args!("{} to be sent again\n", store.retry_deliveries(service).await?))
            }
        })
    }
}

fn time(time: Time) -> String {
    time.to_rfc3339_opts(SecondsFormat::Secs, true)
}

async fn keys(store: &Store) -> Result<()> {
    let keys = store.service_keys().await?;
    if keys.is_empty() {
        tell("there are no keys");
    }
    keys.into_iter().try_for_each(|key| {
        let company =
            key.company_id.map_or("every company".to_owned(), |id| format!("company {id}"));
        let used = key
            .last_used_at
            .map_or("never used".to_owned(), |it| format!("last used {}", time(it)));
        print(format_args!(
            "{}  {}  {company}  made {}  {used}\n",
            key.id,
            key.service,
            time(key.created_at)
        ))
    })
}

async fn deliveries(store: &Store) -> Result<()> {
    let backlogs = store.backlogs(SHOWN).await?;
    if backlogs.is_empty() {
        tell("nothing waits, and nothing has failed");
    }
    for backlog in backlogs {
        print(format_args!(
            "{}: {} waiting, {} failed\n",
            backlog.service, backlog.waiting, backlog.failed
        ))?;
        for job in backlog.oldest {
            let event: Value = job.payload.parse()?;
            let state =
                job.due_at.map_or("failed".to_owned(), |due| format!("next try {}", time(due)));
            let (id, kind) = (job.id.simple(), event["type"].as_str().unwrap_or_default());
            print(format_args!(
                "  msg_{id}  {kind}  {}  tries: {}  {state}\n",
                job.target, job.attempts
            ))?;
        }
    }
    Ok(())
}
