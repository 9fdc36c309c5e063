//! Changing one's address. It takes the password, and then a token that was mailed to the new one.

use std::net::IpAddr;

use entity::{password_reset, user};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use uuid::Uuid;

use super::addresses::lock_address;
use super::change::Change;
use super::password_reset::{open_token, open_tokens};
use super::{end_sessions, users_like};
use crate::auth::throttle::Throttle;
use crate::auth::token;
use crate::error::{Error, Result};
use crate::policy::{Language, Letter, Links};
use crate::store::db::Fetch;
use crate::store::db::{self, Link};
use crate::store::model::keys::address_key;
use crate::store::{Scope, jobs};
use crate::{address, clock, input};

/// Whether another user has this checked address or a look-alike.
async fn is_anothers(link: &Link, email: &str, user: Uuid) -> Result<bool> {
    Ok(users_like(link, email).await?.iter().any(|other| other.id != user))
}

impl Scope {
    /// Replaces an earlier request. For a taken address all is the same, but that no mail goes.
    pub async fn request_email_change(
        &self,
        links: Option<&Links>,
        language: Language,
        (throttle, from): (&Throttle, IpAddr),
        current_password: &str,
        email: &str,
    ) -> Result<()> {
        let user = self.require_password(throttle, from, current_password).await?;
        let email = input::email("newEmail", email)?;
        let links = links.ok_or(Error::Conflict)?;
        self.write(&[], async |scope| {
            let (link, user) = (scope.link(), scope.require_same_password(&user).await?);
            let earlier = password_reset::Entity::delete_many()
                .filter(password_reset::Column::UserId.eq(user.id))
                .filter(password_reset::Column::NewEmail.is_not_null());
            earlier.exec(link).await?;
            let (token, change) = open_token(link, user.id, Some(email.clone())).await?;
            if !is_anothers(link, &email, user.id).await? {
                let letter = links.confirm_email(&scope.access().policy, language, &email, &token);
                jobs::queue_reset_mail(link, &email, letter, &change).await?;
            }
            Ok(Change::unlogged(()).mailed(true))
        })
        .await
    }

    /// Only the user who asked can confirm. So a mistyped address hands no stranger the account, and
    /// nobody is given a stranger's address by a click on a link.
    pub async fn confirm_email_change(&self, token: &str, language: Language) -> Result<Uuid> {
        self.write(&[], async |scope| {
            let (link, id) = (scope.link(), scope.caller.require_user()?);
            let change = open_tokens()
                .filter(password_reset::Column::TokenHash.eq(token::hash(token).to_vec()))
                .filter(password_reset::Column::UserId.eq(id));
            let email = change.fetch_one(link).await?.and_then(|it| it.new_email);
            let (email, old) = (email.ok_or(Error::NotFound)?, scope.stored_user(id).await?);
            let email_likeness = address::likeness(&email);
            // Nobody else can be given their own, and `acceptInvitation` takes that lock first.
            if email_likeness != old.email_likeness {
                lock_address(link, &email).await?;
            }
            if is_anothers(link, &email, id).await? {
                return Err(Error::Conflict);
            }

            let ended = end_sessions(link, id, scope.session_id()).await?;
            let mut change = Change::unlogged(id).publish([ended]);
            if email != old.email {
                let letter = Letter::email_changed(&scope.access().policy, language, &email);
                jobs::queue_warning(link, id, &old.email, letter).await?;
                let news = scope.news_for_teams_of(id, Some("User.email")).await?;
                change = change.mailed(true).publish(news);
            }
            let user = user::Model {
                email_key: address_key(&email),
                email_likeness,
                email,
                email_proven: true,
                updated_at: clock::now(),
                ..old
            };
            db::update(link, user).await?;
            Ok(change)
        })
        .await
    }
}
