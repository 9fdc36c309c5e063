//! What the operator does from the command line, where there is no caller.

mod accounts;
mod inspect;
mod lists;
mod personas;
pub mod roles;
mod secrets;
mod services;

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use entity::{CompanyStatus, Named, PlatformRole, Profile, company, membership, user};
use sea_orm::EntityTrait;
use uuid::Uuid;

use super::db::{self, Fetch, Link, Lock};
use super::write::{
    evict_claimant, new_company, new_membership, new_user, replace_password, user_by_email,
    user_by_id,
};
use super::{Store, live};
use crate::auth::password;
use crate::error::Error;
use crate::policy::{Language, Policy};
use crate::{clock, input};

pub struct NewUser<'a> {
    pub email: &'a str,
    pub name: Option<&'a str>,
    pub password: Option<&'a str>,
    pub platform_role: Option<PlatformRole>,
    pub membership: Option<(Uuid, &'a str)>,
}

pub struct AddedUser {
    pub id: Uuid,
    /// The address had a user, who may be whoever invited it.
    pub is_unproven: bool,
}

impl Store {
    pub async fn add_company(&self, name: &str, profile: Profile) -> Result<Uuid> {
        let company =
            new_company(input::name(name).map_err(|error| self.in_words(error))?, profile);
        let id = company.id;
        db::insert(&self.link(), [company]).await?;
        Ok(id)
    }

    pub async fn set_company_status(&self, id: Uuid, status: CompanyStatus) -> Result<()> {
        let link = self.link();
        link.begin(Lock::Platform).await?;
        let company = stored_company(&link, id).await?;
        if company.status != status {
            db::update(&link, company::Model { status, updated_at: clock::now(), ..company })
                .await?;
            live::announce(&link, &[live::Event::Rights { company: Some(id), user: None }]).await?;
        }
        Ok(link.end(true).await?)
    }

    /// For an address that has a user, adds only the membership or the platform role.
    pub async fn add_user(&self, wanted: NewUser<'_>) -> Result<AddedUser> {
        let password_hash = match wanted.password {
            Some(password) => Some(self.hashed(password).await?),
            None => None,
        };
        let link = self.link();
        link.begin(Lock::Platform).await?;
        let user = match user_by_email(&link, wanted.email).await? {
            Some(user) => promote(&link, user, &wanted).await?,
            None => {
                let (email, name) = self.unused_address_and_name(&link, &wanted).await?;
                let platform_role = wanted.platform_role;
                let user = user::Model { password_hash, platform_role, ..new_user(email, name) };
                db::insert(&link, [user.clone()]).await?;
                user
            }
        };
        if let Some((company, role)) = wanted.membership {
            join(&link, &self.policy(), company, user.id, role).await?;
        }
        live::announce(&link, &[live::Event::Rights { company: None, user: Some(user.id) }])
            .await?;
        link.end(true).await?;
        Ok(AddedUser { id: user.id, is_unproven: !user.email_proven })
    }

    async fn unused_address_and_name(
        &self,
        link: &Link,
        wanted: &NewUser<'_>,
    ) -> Result<(String, String)> {
        let email = self.free_address(link, wanted.email, None).await?;
        let name = wanted.name.context("a new user needs --name")?;
        Ok((email, input::name(name).map_err(|error| self.in_words(error))?))
    }

    /// Ends the user's sessions too. The operator knows whom they hand it to, so it proves the address.
    pub async fn set_password(&self, email: &str, password: &str) -> Result<()> {
        let (link, id) = (self.link(), self.user_id(email).await?);
        let hash = self.hashed(password).await?;
        let work = async {
            let user = user_by_id(&link, id).await?;
            live::announce(&link, &[replace_password(&link, user, hash).await?]).await
        };
        Ok(link.transaction(Lock::User(id), work).await?)
    }

    /// Says which subject of an issuer a user is, or that they are none.
    pub async fn set_link(&self, email: &str, identity: Option<(&str, &str)>) -> Result<()> {
        let (link, id) = (self.link(), self.user_id(email).await?);
        let (oidc_issuer, oidc_subject) =
            identity.map(|(issuer, subject)| (issuer.to_owned(), subject.to_owned())).unzip();
        let work = async {
            let user = user_by_id(&link, id).await?;
            let updated_at = clock::now();
            db::update(&link, user::Model { oidc_issuer, oidc_subject, updated_at, ..user }).await
        };
        match link.transaction(Lock::User(id), work).await {
            Err(Error::Conflict) => bail!("this subject is another user's; `user unlink` frees it"),
            outcome => Ok(outcome?),
        }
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

    /// Likewise, for an error that may be of any kind.
    pub(super) fn worded(&self, error: anyhow::Error) -> anyhow::Error {
        error.downcast().map_or_else(|other| other, |it| self.in_words(it))
    }
}

pub(super) async fn stored_company(link: &Link, id: Uuid) -> Result<company::Model> {
    let found = company::Entity::find_by_id(id).fetch_one(link).await?;
    found.with_context(|| format!("no company has the id {id}"))
}

/// What `user add` does to a user who is there already.
async fn promote(link: &Link, mut user: user::Model, wanted: &NewUser<'_>) -> Result<user::Model> {
    ensure!(
        wanted.password.is_none(),
        "this address has a user already; `user password` sets a password"
    );
    let Some(role) = wanted.platform_role else {
        ensure!(wanted.membership.is_some(), "this address has a user already");
        return Ok(user);
    };
    let demoted = user.platform_role == Some(PlatformRole::Owner) && role == PlatformRole::Admin;
    ensure!(!demoted, "this user is a platform owner; setPlatformRole takes that away");
    evict_claimant(link, &mut user).await?;
    (user.platform_role, user.updated_at) = (Some(role), clock::now());
    db::update(link, user.clone()).await?;
    Ok(user)
}

async fn join(link: &Link, policy: &Policy, company: Uuid, user: Uuid, role: &str) -> Result<()> {
    let profile = stored_company(link, company).await?.profile;
    let profile = policy.profile(profile).with_context(|| {
        format!("that company has the profile {}; name its policy with --policy", profile.name())
    })?;
    let roles = Vec::from_iter(profile.roles.iter().map(|it| it.name.name())).join(", ");
    let role = profile.role_named(role).ok().map(|it| it.name).with_context(|| {
        format!("a {} company has no role {role}, only {roles}", profile.name.name())
    })?;
    let existing = membership::Entity::find_by_id((company, user)).fetch_one(link).await?;
    ensure!(existing.is_none(), "this user is a member of that company already");
    Ok(db::insert(link, [new_membership(company, user, role)]).await?)
}
