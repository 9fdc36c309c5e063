//! A user's address and sessions.

use anyhow::{Result, bail, ensure};
use chrono::TimeDelta;
use entity::{password_reset, session, user};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use uuid::Uuid;

use crate::store::db::{self, Link, Lock};
use crate::store::model::keys::address_key;
use crate::store::write::{end_sessions, start_session, user_by_id, users_like};
use crate::store::{Store, live};
use crate::{address, clock, input};

impl Store {
    /// Nothing shows that the new address is theirs, and what was mailed to the old one ends.
    pub async fn set_email(&self, old: &str, new: &str) -> Result<()> {
        let (link, id) = (self.link(), self.user_id(old).await?);
        link.begin(Lock::Platform).await?;
        let user = user_by_id(&link, id).await?;
        let email = self.free_address(&link, new, Some(id)).await?;
        ensure!(email != user.email, "this user has that address already");
        let resets = password_reset::Entity::delete_many();
        resets.filter(password_reset::Column::UserId.eq(id)).exec(&link).await?;
        let user = user::Model {
            email_key: address_key(&email),
            email_likeness: address::likeness(&email),
            email,
            email_proven: false,
            updated_at: clock::now(),
            ..user
        };
        db::update(&link, user).await?;
        live::announce(&link, &[live::Event::Rights { company: None, user: Some(id) }]).await?;
        Ok(link.end(true).await?)
    }

    /// Checked, and like no user's but `owner`'s. It takes `Lock::Platform` to stay so.
    pub(super) async fn free_address(
        &self,
        link: &Link,
        email: &str,
        owner: Option<Uuid>,
    ) -> Result<String> {
        let email = input::email("email", email).map_err(|error| self.in_words(error))?;
        match users_like(link, &email).await?.iter().find(|it| Some(it.id) != owner) {
            None => Ok(email),
            Some(other) if other.email == email => bail!("{email} has a user already"),
            Some(other) => {
                let [email, other] = [&email, &other.email].map(|it| it.escape_default());
                bail!("{email} looks like {other}, which has a user already")
            }
        }
    }

    pub async fn sign_out(&self, email: &str) -> Result<()> {
        let (link, id) = (self.link(), self.user_id(email).await?);
        let work = async { live::announce(&link, &[end_sessions(&link, id, None).await?]).await };
        Ok(link.transaction(Lock::User(id), work).await?)
    }

    /// It may outlive a session that signing in gives.
    pub async fn issue_token(&self, email: &str, lifetime: TimeDelta) -> Result<String> {
        let (link, id) = (self.link(), self.user_id(email).await?);
        let work = async {
            let (token, session) = start_session(&link, id, None, None).await?;
            let expires_at = session.created_at + lifetime;
            db::update(&link, session::Model { expires_at, ..session }).await?;
            Ok(token)
        };
        Ok(link.transaction(Lock::Nothing, work).await?)
    }
}
