//! The `user` commands, with `company` and `token` beside them.

mod company;
mod token;

use std::io::{BufRead, IsTerminal, stdin};

use anyhow::{Context, Result, ensure};
use entity::{Named, PlatformRole};
use uuid::Uuid;

use super::options::{BadValue, Database, Overlay, company_id, named};
use super::{print, tell};
use crate::auth::oidc;
use crate::store::Store;
use crate::store::operator::NewUser;
use crate::text_file;
pub use company::Company;
pub use token::Token;

const EVICTED: &str = "warning: this address was never proven, so whoever invited it may have \
    claimed it. Its password, sessions and links have ended; `user password` sets a new password";
const UNPROVEN: &str = "warning: this address was never proven, so whoever invited it may have \
    claimed it, and is now in this company. `user password` shuts them out";
const CHANGED: &str = "the new address is unproven until a password reset or `user password`. \
    Their sessions go on; `user sign-out` ends them";

#[derive(clap::Subcommand)]
pub enum User {
    /// Add a user, or give one a membership or a platform role, and print their id
    Add {
        email: String,
        /// The name of a new user
        #[arg(long)]
        name: Option<String>,
        /// The company to make them a member of
        #[arg(long, value_name = "ID", requires = "role", value_parser = company_id)]
        company: Option<Uuid>,
        /// Their role in that company [possible values: monteur, meister, buero, viewer, dispatch,
        /// admin, worker, manager, owner, or one of the policy's own]
        #[arg(long, requires = "company")]
        role: Option<String>,
        /// Make them platform staff
        #[arg(long, value_parser = named::<PlatformRole>(), ignore_case = true)]
        platform_role: Option<PlatformRole>,
        /// The password of a new user. `user password` keeps it out of the shell's history
        #[arg(long)]
        password: Option<String>,
        #[command(flatten)]
        overlay: Overlay,
        #[command(flatten)]
        database: Database,
    },
    /// Print each user's id, address, name and standing, separated by tabs
    List {
        /// The one company whose members to list, each with their role
        #[arg(long = "company", value_name = "ID", value_parser = company_id)]
        only_company: Option<Uuid>,
        #[command(flatten)]
        database: Database,
    },
    /// Give a user another address, which is unproven, and end their password resets
    Email {
        email: String,
        new_email: String,
        #[command(flatten)]
        database: Database,
    },
    /// End a user's sessions and password resets
    SignOut {
        email: String,
        #[command(flatten)]
        database: Database,
    },
    /// Set a user's password, and end their sessions
    Password {
        email: String,
        /// Without it, the password is asked for, or read from standard input
        #[arg(long)]
        password: Option<String>,
        #[command(flatten)]
        database: Database,
    },
    /// Say which subject of the identity provider a user is, in place of any earlier one
    Link {
        email: String,
        /// The `sub` of their JWTs, or the claim that --oidc-subject-claim names
        subject: String,
        /// The provider, exactly as `serve` is given it
        #[arg(long, value_name = "URL")]
        oidc_issuer: String,
        #[command(flatten)]
        database: Database,
    },
    /// Forget which subject of the identity provider a user is
    Unlink {
        email: String,
        #[command(flatten)]
        database: Database,
    },
}

impl User {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Add {
                email,
                name,
                company,
                role,
                platform_role,
                password,
                overlay,
                database,
            } => {
                let rulebook = overlay.load()?;
                let policy = &rulebook.policy;
                // The company will settle a name that several profiles have.
                if let Some(name) =
                    role.as_ref().filter(|it| !policy.roles().any(|role| role.is_called(it)))
                {
                    policy.role_named(name).map_err(BadValue)?;
                }
                let (name, password) = (name.as_deref(), password.as_deref());
                let user = NewUser {
                    email: &email,
                    name,
                    password,
                    platform_role,
                    membership: company.zip(role.as_deref()),
                };
                database.with_declared(true, &rulebook, async |store| {
                    let added = store.add_user(user).await?;
                    if added.is_unproven {
                        tell(if platform_role.is_some() { EVICTED } else { UNPROVEN });
                    }
                    print(format!("{}\n", added.id))
                })
            }
            Self::List { only_company, database } => {
                database.with_store(async |store| list(store, only_company).await)
            }
            Self::Email { email, new_email, database } => database.with_store(async |store| {
                store.set_email(&email, &new_email).await.map(|()| tell(CHANGED))
            }),
            Self::SignOut { email, database } => {
                database.with_store(async |store| store.sign_out(&email).await)
            }
            Self::Password { email, password, database } => database.with_store(async |store| {
                store.user_id(&email).await?;
                store.set_password(&email, &password.map_or_else(ask_for_password, Ok)?).await
            }),
            Self::Link { email, subject, oidc_issuer, database } => {
                oidc::require_secure(&oidc_issuer).context("--oidc-issuer cannot be used")?;
                ensure!(oidc::is_subject(&subject), "a subject has 1 to 255 bytes");
                database.with_store(async |store| {
                    store.set_link(&email, Some((&oidc_issuer, &subject))).await
                })
            }
            Self::Unlink { email, database } => {
                database.with_store(async |store| store.set_link(&email, None).await)
            }
        }
    }
}

async fn list(store: &Store, company: Option<Uuid>) -> Result<()> {
    for user in store.users(company).await? {
        let standing = [
            user.role.map(|it| it.name().to_owned()),
            user.is_deactivated.then(|| "deactivated".to_owned()),
            user.platform_role.map(|it| format!("platform {}", it.name())),
            (!user.is_proven).then(|| "unproven".to_owned()),
        ];
        let standing = Vec::from_iter(standing.into_iter().flatten()).join(", ");
        print_row(&[&user.id.to_string(), &user.email, &user.name, &standing])?;
    }
    Ok(())
}

/// A name may hold a tab, a line end, or something that a terminal would obey.
fn print_row(cells: &[&str]) -> Result<()> {
    let cells = Vec::from_iter(cells.iter().map(|it| text_file::printable(it)));
    print(format_args!("{}\n", cells.join("\t")))
}

fn ask_for_password() -> Result<String> {
    if stdin().is_terminal() {
        return Ok(rpassword::prompt_password("New password: ")?);
    }
    let line = text_file::decoded(stdin())?.lines().next().transpose();
    Ok(line.context("cannot read the password")?.unwrap_or_default())
}
