//! What the operator does from the command line, where there is no caller.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use entity::{Named, PlatformRole, Profile, Role, company, membership, user};
use sea_orm::EntityTrait;
use uuid::Uuid;

use super::db::{self, Link, Lock};
use super::write::{
    end_sessions, new_company, new_membership, new_user, start_session, user_by_email,
};
use super::{Store, live};
use crate::auth::password;
use crate::error::Error;
use crate::policy::Language;
use crate::{clock, input};

pub struct NewUser<'a> {
    pub email: &'a str,
    pub name: Option<&'a str>,
    pub password: Option<&'a str>,
    pub platform_role: Option<PlatformRole>,
    pub membership: Option<(Uuid, Role)>,
}

impl Store {
    pub async fn add_company(&self, name: &str, profile: Profile) -> Result<Uuid> {
        let company = new_company(name, profile).map_err(|error| self.in_words(error))?;
        let id = company.id;
        db::insert(&self.link(), [company]).await?;
        Ok(id)
    }

    /// For an address that has a user, adds only the membership or the platform role.
    pub async fn add_user(&self, wanted: NewUser<'_>) -> Result<Uuid> {
        let link = self.link();
        let existing = user_by_email(&link, wanted.email).await?;
        let mut user = match (&existing, wanted.name) {
            (Some(_), _) if wanted.password.is_some() => {
                bail!("this address has a user already; `user password` sets a password")
            }
            (Some(_), _) if wanted.membership.is_none() && wanted.platform_role.is_none() => {
                bail!("this address has a user already")
            }
            (Some(user), _) => user.clone(),
            (None, Some(name)) => {
                new_user(wanted.email, name).map_err(|error| self.in_words(error))?
            }
            (None, None) => bail!("a new user needs --name"),
        };
        if let Some(password) = wanted.password {
            user.password_hash = Some(self.hashed(password).await?);
        }
        let demoted = user.platform_role == Some(PlatformRole::Owner)
            && wanted.platform_role == Some(PlatformRole::Admin);
        ensure!(!demoted, "this user is a platform owner; setPlatformRole takes that away");

        let id = user.id;
        link.begin(Lock::Platform).await?;
        let user = user::Entity::find_by_id(id).one(&link).await?.unwrap_or(user);
        let user =
            user::Model { platform_role: wanted.platform_role.or(user.platform_role), ..user };
        match existing {
            Some(_) => db::update(&link, user::Model { updated_at: clock::now(), ..user }).await?,
            None => db::insert(&link, [user]).await?,
        }
        if let Some((company, role)) = wanted.membership {
            join(&link, company, id, role).await?;
        }
        live::announce(&link, &[live::Event::Rights { company: None, user: Some(id) }]).await?;
        link.end(true).await?;
        Ok(id)
    }

    /// Ends the user's sessions too.
    pub async fn set_password(&self, email: &str, password: &str) -> Result<()> {
        let (link, id) = (self.link(), self.user_id(email).await?);
        let hash = self.hashed(password).await?;
        let work = async {
            let sql = link.sql().with(hash).with(clock::now()).with(id);
            link.change(
                &sql.text("UPDATE users SET password_hash = $1, updated_at = $2 WHERE id = $3"),
            )
            .await?;
            live::announce(&link, &[end_sessions(&link, id, None).await?]).await
        };
        Ok(link.transaction(Lock::User(id), work).await?)
    }

    pub async fn issue_token(&self, email: &str) -> Result<String> {
        let id = self.user_id(email).await?;
        Ok(start_session(&self.link(), id, None).await?.0)
    }

    pub async fn user_id(&self, email: &str) -> Result<Uuid> {
        let user = user_by_email(&self.link(), email).await?;
        Ok(user.with_context(|| format!("no user has the address {email}"))?.id)
    }

    /// A consistent copy of a SQLite database, also while it is being written to.
    pub async fn back_up(&self, target: &Path) -> Result<()> {
        let link = self.link();
        ensure!(!link.is_postgres(), "backup is for SQLite; use pg_dump for PostgreSQL");
        ensure!(!target.exists(), "{} exists already", target.display());
        let cannot_write = || format!("cannot write {}", target.display());
        // Written under another name first, so that half a backup never looks like a whole one.
        let folder = target.parent().unwrap_or(Path::new("."));
        let partial = tempfile::NamedTempFile::new_in(folder).with_context(cannot_write)?;
        let path = partial.path().to_str().with_context(cannot_write)?;
        link.change(&link.sql().with(path).text("VACUUM INTO $1"))
            .await
            .with_context(cannot_write)?;
        partial.as_file().sync_all().with_context(cannot_write)?;
        partial.persist_noclobber(target).with_context(cannot_write)?;
        Ok(())
    }

    async fn hashed(&self, password: &str) -> Result<String> {
        let password =
            input::password("password", password).map_err(|error| self.in_words(error))?;
        Ok(password::hash(password).await?)
    }

    /// Invalid input, in the words that the API has for it.
    pub(super) fn in_words(&self, error: Error) -> anyhow::Error {
        match error {
            Error::Invalid { field, problem } => {
                anyhow::anyhow!(
                    "`{field}` is not valid. {}",
                    self.policy().text(problem, Language::En)
                )
            }
            other => other.into(),
        }
    }
}

async fn join(link: &Link, company: Uuid, user: Uuid, role: Role) -> Result<()> {
    let found = company::Entity::find_by_id(company).one(link).await?;
    let profile = found.with_context(|| format!("no company has the id {company}"))?.profile;
    let roles = profile.roles().map(Role::name).collect::<Vec<_>>().join(", ");
    ensure!(
        role.profile() == profile,
        "a {} company has no role {}, only {roles}",
        profile.name(),
        role.name()
    );
    let existing = membership::Entity::find_by_id((company, user)).one(link).await?;
    ensure!(existing.is_none(), "this user is a member of that company already");
    Ok(db::insert(link, [new_membership(company, user, role)]).await?)
}
