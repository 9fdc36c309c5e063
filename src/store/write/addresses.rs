//! Who has an address, and what it means to prove one.

use entity::user;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use unicode_normalization::UnicodeNormalization;
use uuid::Uuid;

use super::end_sessions;
use crate::auth::token;
use crate::error::{Error, Result};
use crate::store::db::{self, Fetch, Link};
use crate::store::live::Event;
use crate::{address, clock, input};

/// An arbitrary number that names the addresses' locks among PostgreSQL's advisory locks.
const ADDRESS_LOCKS: i32 = 0x6667_0005;

/// The user who has this address. A look-alike finds nobody.
pub async fn user_by_email(link: &Link, email: &str) -> Result<Option<user::Model>> {
    let Ok(email) = input::email("email", email) else { return Ok(None) };
    Ok(holder(&users_like(link, &email).await?, &email))
}

/// The user whom someone means by what they typed, which may be an `İ` or a loose accent. That
/// proves nothing, so it is only for where a password follows or mail goes to the stored address.
pub async fn user_by_typed_email(link: &Link, typed: &str) -> Result<Option<user::Model>> {
    let Ok(email) = input::email("email", typed) else { return Ok(None) };
    let (users, lower) = (users_like(link, &email).await?, typed.trim().to_lowercase());
    let composed = lower.nfc().collect();
    Ok([email, lower, composed].iter().find_map(|email| holder(&users, email)))
}

/// Those who have this checked address or a look-alike. While there is one, it gets no new user.
pub async fn users_like(link: &Link, email: &str) -> Result<Vec<user::Model>> {
    let alike = user::Column::EmailLikeness.eq(address::likeness(email));
    user::Entity::find().filter(alike).fetch_all(link).await
}

/// Stored data may have a user for each spelling of one address. Then only the spelling decides.
pub(super) fn holder(users: &[user::Model], email: &str) -> Option<user::Model> {
    let mut same = users.iter().filter(|user| address::is_same(&user.email, email));
    let exact = same.clone().find(|user| user.email == email);
    exact.or_else(|| same.next().filter(|_| same.next().is_none())).cloned()
}

/// Until the transaction ends, no other gives this address or a look-alike a user. No unique key
/// can see to that, since stored data may hold such pairs.
pub(super) async fn lock_address(link: &Link, email: &str) -> Result<()> {
    if link.is_postgres() {
        let [a, b, c, ..] = token::hash(&address::likeness(email));
        let number = i32::from_le_bytes([a, b, c, 0]);
        link.script(&format!("SELECT pg_advisory_xact_lock({ADDRESS_LOCKS}, {number})")).await?;
    }
    Ok(())
}

/// Whether a member of the company, deactivated too, or a pending invitation has this checked
/// address or a look-alike.
pub(super) async fn is_taken_in(link: &Link, company: Uuid, email: &str) -> Result<bool> {
    let likeness = address::likeness(email);
    // An invitation stores no likeness, but an ASCII address without punycode is its own.
    let sql = link.sql().with(company).with(likeness.as_str()).with(clock::now()).text(
        "SELECT u.email FROM users u JOIN memberships ms ON ms.user_id = u.id \
         WHERE u.email_likeness = $2 AND ms.company_id = $1 \
         UNION ALL SELECT email FROM invitations \
         WHERE company_id = $1 AND used_at IS NULL AND expires_at > $3 \
           AND (email = $2 OR email LIKE '%xn--%' OR octet_length(email) > length(email))",
    );
    let alike = link.rows(&sql, |row| Ok(address::likeness(&row.get::<String>(0)?) == likeness));
    Ok(alike.await?.contains(&true))
}

/// An unproven address may have been claimed by whoever invited it. This ends every way in that
/// they could have: password, sessions, resets and link. The caller stores the user.
pub async fn evict_claimant(link: &Link, user: &mut user::Model) -> Result<Option<Event>> {
    if user.email_proven {
        return Ok(None);
    }
    (user.password_hash, user.oidc_issuer, user.oidc_subject) = (None, None, None);
    end_sessions(link, user.id, None).await.map(Some)
}

/// The address's owner has come. The caller stores the user.
pub async fn prove_address(link: &Link, user: &mut user::Model) -> Result<Option<Event>> {
    let evicted = evict_claimant(link, user).await?;
    user.email_proven = true;
    Ok(evicted)
}

/// Gives a user the password of whoever has shown to own their address, and ends their sessions.
pub async fn replace_password(link: &Link, mut user: user::Model, hash: String) -> Result<Event> {
    prove_address(link, &mut user).await?;
    let ended = end_sessions(link, user.id, None).await?;
    let user = user::Model { password_hash: Some(hash), updated_at: clock::now(), ..user };
    db::update(link, user).await?;
    Ok(ended)
}

pub async fn user_by_id(link: &Link, id: Uuid) -> Result<user::Model> {
    user::Entity::find_by_id(id).fetch_one(link).await?.ok_or(Error::NotFound)
}
