//! Sessions, passwords and the caller's own user.

use std::net::IpAddr;

use chrono::TimeDelta;
use entity::{password_reset, session, user};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use uuid::Uuid;

use super::change::{Change, Changed, checked};
use super::{Inputs, user_by_typed_email};
use crate::address;
use crate::auth::throttle::Throttle;
use crate::auth::{password, token};
use crate::clock::{self, Time};
use crate::error::{Error, Result};
use crate::input;
use crate::policy::Text;
use crate::store::access::oldest_membership;
use crate::store::db::{self, Fetch, Link, Lock};
use crate::store::live::Event;
use crate::store::model::Datum;
use crate::store::model::keys::{address_key, name_order, search_key};
use crate::store::{Credential, Scope};

const SESSION_LIFETIME: TimeDelta = TimeDelta::days(30);

pub struct Session {
    pub token: String,
    pub expires_at: Time,
    /// The request as the session's user sees it.
    pub scope: Scope,
}

/// Of a checked address and name.
pub fn new_user(email: String, name: String) -> user::Model {
    let now = clock::now();
    user::Model {
        id: Uuid::now_v7(),
        email_key: address_key(&email),
        email_likeness: address::likeness(&email),
        email,
        name_key: search_key(&name),
        name_order: name_order(&name),
        name,
        phone: None,
        platform_role: None,
        password_hash: None,
        email_proven: true,
        oidc_issuer: None,
        oidc_subject: None,
        created_at: now,
        updated_at: now,
    }
}

/// In the given company, or else in the user's oldest, and for no longer than `until`. Returns the
/// token with its session.
pub async fn start_session(
    link: &Link,
    user_id: Uuid,
    company: Option<Uuid>,
    until: Option<Time>,
) -> Result<(String, session::Model)> {
    let (token, now) = (token::generate()?, clock::now());
    let session = session::Model {
        id: Uuid::now_v7(),
        token_hash: token::hash(&token).to_vec(),
        user_id,
        company_id: if company.is_some() {
            company
        } else {
            oldest_membership(link, user_id).await?
        },
        expires_at: (now + SESSION_LIFETIME).min(until.unwrap_or(Time::MAX_UTC)),
        created_at: now,
        updated_at: now,
    };
    db::insert(link, [session.clone()]).await?;
    Ok((token, session))
}

/// Ends a user's sessions but one, and with them every reset or change of address that is under way.
pub async fn end_sessions(link: &Link, user: Uuid, except: Option<Uuid>) -> Result<Event> {
    let sessions = session::Entity::delete_many().filter(session::Column::UserId.eq(user));
    sessions.filter(session::Column::Id.ne(except.unwrap_or_default())).exec(link).await?;
    let resets = password_reset::Entity::delete_many();
    resets.filter(password_reset::Column::UserId.eq(user)).exec(link).await?;
    Ok(Event::Rights { company: None, user: Some(user) })
}

fn wrong_password() -> Error {
    input::invalid("currentPassword", Text::WrongPassword)
}

impl Scope {
    pub async fn sign_in(
        &self,
        throttle: &Throttle,
        from: IpAddr,
        email: &str,
        given: &str,
    ) -> Result<Session> {
        loop {
            let user = user_by_typed_email(self.link(), email).await?;
            let user = self.check_password(throttle, from, email, user, given).await?;
            let user = user.ok_or(Error::WrongCredentials)?;
            let renewed = match user.password_hash.as_deref().is_some_and(password::is_outdated) {
                true => Some(self.hash_password(given.to_owned()).await?),
                false => None,
            };
            match self.begin_with_password(&user, renewed.as_deref()).await {
                // Another sign-in may have renewed the hash first. No write stores an outdated one.
                Err(Error::WrongCredentials) if renewed.is_some() => {}
                outcome => return outcome,
            }
        }
    }

    async fn begin_with_password(
        &self,
        checked: &user::Model,
        renewed_hash: Option<&str>,
    ) -> Result<Session> {
        self.transact(Lock::User(checked.id), &[], async |scope| {
            let user = scope.with_unchanged_password(checked).await?;
            let user = user.ok_or(Error::WrongCredentials)?;
            if let Some(hash) = renewed_hash {
                let password_hash = Some(hash.to_owned());
                db::update(scope.link(), user::Model { password_hash, ..user }).await?;
            }
            Ok(Change::unlogged(scope.open_session(checked.id, None, None).await?))
        })
        .await
    }

    pub async fn change_password(
        &self,
        throttle: &Throttle,
        from: IpAddr,
        current: &str,
        new: &str,
    ) -> Result<()> {
        let user = self.require_password(throttle, from, current).await?;
        let password_hash = Some(self.hash_password(input::password("newPassword", new)?).await?);
        self.write(&[], async |scope| {
            let user = scope.require_same_password(&user).await?;
            let ended = end_sessions(scope.link(), user.id, scope.session_id()).await?;
            db::update(
                scope.link(),
                user::Model { password_hash, updated_at: clock::now(), ..user },
            )
            .await?;
            Ok(Change::unlogged(()).publish([ended]))
        })
        .await
    }

    pub async fn update_own_user(&self, inputs: &Inputs) -> Result<Uuid> {
        let [name, phone] = ["name", "phone"].map(|name| inputs.get(name).map(Datum::text));
        self.write(&inputs.sets(), async |scope| {
            let mut user = scope.stored_user(scope.caller.require_user()?).await?;
            let mut changed = Changed::default();
            changed.set("name", &mut user.name, checked(name, input::required_name)?);
            changed.set(
                "phone",
                &mut user.phone,
                checked(phone, |it| input::optional_text("phone", it))?,
            );
            let id = user.id;
            if changed.0.is_empty() {
                return Ok(Change::unlogged(id));
            }
            (user.name_key, user.name_order) = (search_key(&user.name), name_order(&user.name));
            db::update(scope.link(), user::Model { updated_at: clock::now(), ..user }).await?;
            let only = (changed.0 == ["phone"]).then_some("User.phone");
            Ok(Change::unlogged(id).publish(scope.news_for_teams_of(id, only).await?))
        })
        .await
    }

    /// Returns the caller's scope in that company. Without a session there is nothing to keep it in.
    pub async fn switch_company(&self, company: Uuid) -> Result<Scope> {
        self.write(&[], async |scope| {
            let there = scope.as_caller(scope.caller.credential, Some(company)).await?;
            there.caller.company_id.ok_or(Error::NotFound)?;
            if let Some(id) = scope.session_id() {
                let sql = scope.link().sql().with(company).with(clock::now()).with(id);
                let sql =
                    sql.text("UPDATE sessions SET company_id = $1, updated_at = $2 WHERE id = $3");
                scope.link().change(&sql).await?;
            }
            Ok(Change::unlogged(there))
        })
        .await
    }

    pub(super) async fn open_session(
        &self,
        user: Uuid,
        company: Option<Uuid>,
        until: Option<Time>,
    ) -> Result<Session> {
        let (token, session) = start_session(self.link(), user, company, until).await?;
        let scope = self.as_caller(Credential::Session(session.id), None).await?;
        Ok(Session { token, expires_at: session.expires_at, scope })
    }

    pub(super) async fn hash_password(&self, password: String) -> Result<String> {
        let _turn = self.turn_to_hash().await?;
        password::hash(password).await
    }

    /// When the caller's JWT ends, or the one that their session came from. A session that they
    /// open without a password must end with it.
    pub(super) async fn vouched_until(&self) -> Result<Option<Time>> {
        let Some(id) = self.session_id() else { return Ok(self.caller.expires_at) };
        let session = session::Entity::find_by_id(id).fetch_one(self.link()).await?;
        let is_full = session.is_some_and(|it| it.expires_at - it.created_at >= SESSION_LIFETIME);
        Ok(self.caller.expires_at.filter(|_| !is_full))
    }

    /// The caller's user, if this is their password.
    pub(super) async fn require_password(
        &self,
        throttle: &Throttle,
        from: IpAddr,
        current: &str,
    ) -> Result<user::Model> {
        let user = self.stored_user(self.caller.require_user()?).await?;
        let email = user.email.clone();
        let user = self.check_password(throttle, from, &email, Some(user), current).await?;
        user.ok_or_else(wrong_password)
    }

    /// That user again, under the lock.
    pub(super) async fn require_same_password(&self, checked: &user::Model) -> Result<user::Model> {
        self.with_unchanged_password(checked).await?.ok_or_else(wrong_password)
    }

    /// The user, if there is one and the password is theirs. Both failures cost the same.
    async fn check_password(
        &self,
        throttle: &Throttle,
        from: IpAddr,
        email: &str,
        user: Option<user::Model>,
        given: &str,
    ) -> Result<Option<user::Model>> {
        let _turn = self.turn_to_hash().await?;
        let stored = user.as_ref().and_then(|user| user.password_hash.clone());
        let guess = async { Ok(password::verify(given, stored).await?.then_some(user).flatten()) };
        // All the spellings that can find one user share one count.
        let account = input::email("email", email).map(|email| address::likeness(&email));
        throttle.attempt(account.as_deref().unwrap_or(email), from, guess).await
    }

    /// The password was checked before the lock was taken, and may have been replaced since.
    async fn with_unchanged_password(&self, checked: &user::Model) -> Result<Option<user::Model>> {
        let user = user::Entity::find_by_id(checked.id).fetch_one(self.link()).await?;
        Ok(user.filter(|user| user.password_hash == checked.password_hash))
    }
}
