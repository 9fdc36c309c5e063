//! `company add`, `user add`, `user password` and `token`.

use std::io::{IsTerminal, stdin};

use anyhow::Result;
use entity::{PlatformRole, Profile, Role};
use uuid::Uuid;

use super::options::{Database, named};
use super::print;
use crate::store::operator::NewUser;

#[derive(clap::Subcommand)]
pub enum Company {
    /// Add a company, and print its id
    Add {
        /// Its name
        #[arg(long)]
        name: String,
        /// Its kind of business
        #[arg(long, value_parser = named::<Profile>(), ignore_case = true)]
        profile: Profile,
        #[command(flatten)]
        database: Database,
    },
}

#[derive(clap::Subcommand)]
pub enum User {
    /// Add a user, or give one a membership or a platform role, and print their id
    Add {
        email: String,
        /// The name of a new user
        #[arg(long)]
        name: Option<String>,
        /// The company to make them a member of
        #[arg(long, value_name = "ID", requires = "role")]
        company: Option<Uuid>,
        /// Their role in that company
        #[arg(long, value_parser = named::<Role>(), ignore_case = true, requires = "company")]
        role: Option<Role>,
        /// Make them platform staff
        #[arg(long, value_parser = named::<PlatformRole>(), ignore_case = true)]
        platform_role: Option<PlatformRole>,
        /// The password of a new user. `user password` keeps it out of the shell's history
        #[arg(long)]
        password: Option<String>,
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
}

#[derive(clap::Args)]
pub struct Token {
    email: String,
    #[command(flatten)]
    database: Database,
}

impl Company {
    pub fn run(self) -> Result<()> {
        let Self::Add { name, profile, database } = self;
        database.with_store(true, None, async |store| {
            print(format!("{}\n", store.add_company(&name, profile).await?))
        })
    }
}

impl User {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Add { email, name, company, role, platform_role, password, database } => {
                let (name, password) = (name.as_deref(), password.as_deref());
                let user = NewUser {
                    email: &email,
                    name,
                    password,
                    platform_role,
                    membership: company.zip(role),
                };
                database.with_store(true, None, async |store| {
                    print(format!("{}\n", store.add_user(user).await?))
                })
            }
            Self::Password { email, password, database } => {
                database.with_store(false, None, async |store| {
                    store.user_id(&email).await?;
                    store.set_password(&email, &password.map_or_else(ask_for_password, Ok)?).await
                })
            }
        }
    }
}

impl Token {
    pub fn run(self) -> Result<()> {
        self.database.with_store(false, None, async |store| {
            print(format!("{}\n", store.issue_token(&self.email).await?))
        })
    }
}

fn ask_for_password() -> Result<String> {
    if stdin().is_terminal() {
        return Ok(rpassword::prompt_password("New password: ")?);
    }
    Ok(stdin().lines().next().transpose()?.unwrap_or_default())
}
