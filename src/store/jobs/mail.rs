//! Queueing mail. Deleting an invitation or a reset withdraws its mail, by a foreign key.

use chrono::TimeDelta;
use entity::{invitation, job, password_reset};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use strum_macros::{IntoStaticStr, VariantArray};
use uuid::Uuid;

use super::{Job, Kind, new_job};
use crate::clock;
use crate::error::{Error, Result};
use crate::policy::Letter;
use crate::store::db::{self, Link};

const WARNING_TRIED_FOR: TimeDelta = TimeDelta::days(7);

/// What the mail server refused for good.
#[derive(Clone, Copy, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum MailFailure {
    RecipientRefused,
    MessageRefused,
}

fn mail(lane: Uuid, recipient: &str, letter: &Letter) -> Result<Job> {
    let payload = serde_json::to_string(letter).map_err(Error::internal)?;
    Ok(Job { payload, ..new_job(Kind::Mail, lane.simple().to_string(), recipient) })
}

/// In its company's lane.
pub async fn queue_invitation_mail(
    link: &Link,
    letter: Letter,
    invitation: &invitation::Model,
) -> Result<()> {
    let job = Job {
        invitation_id: Some(invitation.id),
        expires_at: Some(invitation.expires_at),
        ..mail(invitation.company_id, &invitation.email, &letter)?
    };
    db::insert(link, [job]).await
}

/// In its user's lane. One for a password needs no pace, since a user has only a few open. One for a
/// new address can go to anyone, and so is paced like an invitation.
pub async fn queue_reset_mail(
    link: &Link,
    recipient: &str,
    letter: Letter,
    reset: &password_reset::Model,
) -> Result<()> {
    let job = Job {
        urgent: reset.new_email.is_none(),
        password_reset_id: Some(reset.id),
        expires_at: Some(reset.expires_at),
        ..mail(reset.user_id, recipient, &letter)?
    };
    db::insert(link, [job]).await
}

/// Tells an address what has happened to its user's account. The user cannot withdraw it.
pub async fn queue_warning(link: &Link, user: Uuid, recipient: &str, letter: Letter) -> Result<()> {
    let expires_at = Some(clock::now() + WARNING_TRIED_FOR);
    db::insert(link, [Job { urgent: true, expires_at, ..mail(user, recipient, &letter)? }]).await
}

/// All that is in a user's lane, to whichever address.
pub async fn withdraw_mail_of(link: &Link, user: Uuid) -> Result<()> {
    let mail = job::Entity::delete_many().filter(job::Column::Kind.eq(Kind::Mail.name()));
    mail.filter(job::Column::Lane.eq(user.simple().to_string())).exec(link).await?;
    Ok(())
}

/// Also finds the mail that was queued before mail referred to what it carries.
pub async fn withdraw_mail_to(link: &Link, recipient: &str) -> Result<()> {
    let mail = job::Entity::delete_many().filter(job::Column::Kind.eq(Kind::Mail.name()));
    mail.filter(job::Column::Target.eq(recipient)).exec(link).await?;
    Ok(())
}
