//! Resetting a password by mail, which also proves the address.

use chrono::TimeDelta;
use entity::{company, password_reset, user};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, Select};
use uuid::Uuid;

use super::change::Change;
use super::{Session, replace_password, user_by_id, user_by_typed_email};
use crate::auth::token;
use crate::clock;
use crate::error::{Error, Result};
use crate::input;
use crate::policy::Language;
use crate::policy::Links;
use crate::store::Scope;
use crate::store::access::oldest_membership;
use crate::store::db::{self, Fetch, Link, Lock};
use crate::store::jobs;

const GOOD_FOR: TimeDelta = TimeDelta::hours(1);
/// Further requests are dropped in silence, so that nobody can flood a stranger's mailbox.
const MAX_OPEN_RESETS: usize = 5;

/// Those for a password and those for a new address.
pub(super) fn open_tokens() -> Select<password_reset::Entity> {
    password_reset::Entity::find().filter(password_reset::Column::ExpiresAt.gt(clock::now()))
}

fn open_resets() -> Select<password_reset::Entity> {
    open_tokens().filter(password_reset::Column::NewEmail.is_null())
}

/// Stores a token that is to be mailed, and returns it with its row.
pub(super) async fn open_token(
    link: &Link,
    user_id: Uuid,
    new_email: Option<String>,
) -> Result<(String, password_reset::Model)> {
    let (token, now) = (token::generate()?, clock::now());
    let row = password_reset::Model {
        id: Uuid::now_v7(),
        token_hash: token::hash(&token).to_vec(),
        user_id,
        new_email,
        expires_at: now + GOOD_FOR,
        created_at: now,
        updated_at: now,
    };
    db::insert(link, [row.clone()]).await?;
    Ok((token, row))
}

impl Scope {
    /// `fallback` is the mail's language for a user with no company.
    pub async fn request_password_reset(
        &self,
        links: Option<&Links>,
        email: &str,
        fallback: Language,
    ) -> Result<()> {
        input::email("email", email)?;
        let (Some(links), Some(user)) = (links, user_by_typed_email(self.link(), email).await?)
        else {
            return Ok(());
        };
        self.transact(Lock::User(user.id), &[], async |scope| {
            let (link, policy) = (scope.link(), &scope.access().policy);
            let open = open_resets().filter(password_reset::Column::UserId.eq(user.id));
            // The address may have changed before the lock was taken.
            let now = user::Entity::find_by_id(user.id).fetch_one(link).await?;
            if now.is_none_or(|it| it.email != user.email)
                || open.fetch_all(link).await?.len() >= MAX_OPEN_RESETS
            {
                return Ok(Change::unlogged(()));
            }
            let (token, reset) = open_token(link, user.id, None).await?;
            let company = oldest_membership(link, user.id).await?.unwrap_or_default();
            let company = company::Entity::find_by_id(company).fetch_one(link).await?;
            let profile = company.and_then(|it| policy.profile(it.profile));
            let language = profile.map_or(fallback, |it| it.language);
            let letter = links.password_reset(policy, language, &token);
            jobs::queue_reset_mail(link, &user.email, letter, &reset).await?;
            Ok(Change::unlogged(()).mailed(true))
        })
        .await
    }

    pub async fn reset_password(&self, token: &str, new: &str) -> Result<Session> {
        let id = self.user_to_reset(token).await?;
        let new = input::password("newPassword", new)?;
        let hash = self.hash_password(new).await?;
        self.transact(Lock::User(id), &[], async |scope| {
            let link = scope.link();
            scope.user_to_reset(token).await?;
            let user = user_by_id(link, id).await?;
            let ended = replace_password(link, user, hash).await?;
            Ok(Change::unlogged(scope.open_session(id, None, None).await?).publish([ended]))
        })
        .await
    }

    async fn user_to_reset(&self, token: &str) -> Result<Uuid> {
        let reset =
            open_resets().filter(password_reset::Column::TokenHash.eq(token::hash(token).to_vec()));
        Ok(reset.fetch_one(self.link()).await?.ok_or(Error::NotFound)?.user_id)
    }
}
