//! Sending, resending and deleting invitations.

use std::sync::Arc;

use chrono::TimeDelta;
use entity::{Role, company, invitation, membership, user};
use sea_orm::EntityTrait;
use uuid::Uuid;

use super::addresses::is_taken_in;
use super::change::{Change, Entry};
use super::user_by_email;
use crate::auth::token;
use crate::clock;
use crate::error::{Error, Result};
use crate::input;
use crate::policy::Links;
use crate::store::db::Fetch;
use crate::store::jobs::queue_invitation_mail;
use crate::store::live::Event;
use crate::store::model::{Fields, INVITATION, Record};
use crate::store::{Scope, db};

const GOOD_FOR: TimeDelta = TimeDelta::days(7);

pub struct SentInvitation {
    pub invitation: Arc<Record>,
    /// Only where there is no mail server.
    pub token: Option<String>,
}

impl Scope {
    pub async fn invite(
        &self,
        links: Option<&Links>,
        email: &str,
        role: Role,
    ) -> Result<SentInvitation> {
        self.write(&[], async |scope| {
            let email = input::email("email", email)?;
            scope.require_fitting(role)?;
            scope.access().require_manages(role)?;
            scope.invite_anew(links, email, role, None, &["email", "role"]).await
        })
        .await
    }

    pub async fn resend_invitation(
        &self,
        links: Option<&Links>,
        id: Uuid,
    ) -> Result<SentInvitation> {
        self.write(&[], async |scope| {
            let old = scope.managed_invitation(id).await?;
            if old.used_at.is_some() {
                return Err(Error::Conflict);
            }
            invitation::Entity::delete_by_id(id).exec(scope.link()).await?;
            scope
                .invite_anew(
                    links,
                    old.email.clone(),
                    old.role,
                    Some(&old),
                    &["expiresAt", "invitedBy"],
                )
                .await
        })
        .await
    }

    pub async fn delete_invitation(&self, id: Uuid) -> Result<Uuid> {
        self.write(&[], async |scope| {
            scope.managed_invitation(id).await?;
            invitation::Entity::delete_by_id(id).exec(scope.link()).await?;
            let company = scope.caller.require_company()?;
            Ok(Change::logged(id, Entry::new(company, "Invitation", id, &[]))
                .publish([Event::InvitationChanged { company, invitation: id }]))
        })
        .await
    }

    async fn managed_invitation(&self, id: Uuid) -> Result<invitation::Model> {
        self.require(INVITATION, id, Fields::NONE).await?;
        let invitation = invitation::Entity::find_by_id(id).fetch_one(self.link()).await?;
        let invitation = invitation.ok_or(Error::NotFound)?;
        self.access().require_manages(invitation.role)?;
        Ok(invitation)
    }

    async fn invite_anew(
        &self,
        links: Option<&Links>,
        email: String,
        role: Role,
        replaces: Option<&invitation::Model>,
        fields: &[&'static str],
    ) -> Result<Change<SentInvitation>> {
        let company = self.stored_company(self.caller.require_company()?).await?;
        if is_taken_in(self.link(), company.id, &email).await? {
            return Err(Error::Conflict);
        }
        let sent = self.send_invitation(links, &company, email, role, replaces).await?;
        let (company, invitation) = (company.id, sent.invitation.id());
        Ok(Change::logged(sent, Entry::new(company, "Invitation", invitation, fields))
            .publish([Event::InvitationChanged { company, invitation }])
            .mailed(links.is_some()))
    }

    /// Deactivated members count too.
    pub(super) async fn is_member(&self, company: Uuid, email: &str) -> Result<bool> {
        let Some(user) = user_by_email(self.link(), email).await? else { return Ok(false) };
        Ok(membership::Entity::find_by_id((company, user.id))
            .fetch_one(self.link())
            .await?
            .is_some())
    }

    /// Stores an invitation with a new token, and queues its mail or hands the token back.
    pub(super) async fn send_invitation(
        &self,
        links: Option<&Links>,
        company: &company::Model,
        email: String,
        role: Role,
        replaces: Option<&invitation::Model>,
    ) -> Result<SentInvitation> {
        let (token, now) = (token::generate()?, clock::now());
        let model = invitation::Model {
            id: replaces.map_or_else(Uuid::now_v7, |old| old.id),
            company_id: company.id,
            email,
            role,
            token_hash: token::hash(&token).to_vec(),
            mailed: links.is_some(),
            invited_by_id: self.caller.user_id,
            expires_at: now + GOOD_FOR,
            used_at: None,
            created_at: replaces.map_or(now, |old| old.created_at),
            updated_at: now,
        };
        db::insert(self.link(), [model.clone()]).await?;
        if let Some(links) = links {
            let inviter = user::Entity::find_by_id(self.caller.require_user()?);
            let inviter = inviter.fetch_one(self.link()).await?.ok_or(Error::NotFound)?;
            let policy = &self.access().policy;
            let profile = policy.profile(company.profile).ok_or(Error::NotFound)?;
            let (language, role) = (profile.language, profile.role(role).ok_or(Error::NotFound)?);
            let letter =
                links.invitation(policy, language, &company.name, &inviter.name, role, &token);
            queue_invitation_mail(self.link(), letter, &model).await?;
        }
        Ok(SentInvitation {
            invitation: self.sent_invitation(model.id).await?,
            token: links.is_none().then_some(token),
        })
    }
}
