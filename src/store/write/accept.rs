//! An invitation from the invited side: previewing and accepting it with its token.

use entity::{CompanyStatus, Role, company, invitation, user};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use uuid::Uuid;

use super::addresses::{holder, lock_address};
use super::change::{Change, Entry};
use super::{Session, new_membership, new_user, user_by_email, users_like};
use crate::auth::oidc::Identity;
use crate::auth::token;
use crate::clock::{self, Time};
use crate::error::{Error, Result};
use crate::policy::{DenialReason, Happening, Rule, Text};
use crate::store::db::{self, Fetch, Lock};
use crate::store::live::Event;
use crate::store::model::MEMBER;
use crate::store::{Credential, Scope};
use crate::{address, input};

pub struct InvitationPreview {
    pub company_name: String,
    pub email: String,
    pub role: Role,
    pub expires_at: Time,
}

/// What makes a user of an address that has none yet.
pub struct Newcomer<'a> {
    pub name: Option<&'a str>,
    pub password: Option<&'a str>,
    /// The request's identity provider token, if it belongs to no user.
    pub identity: Option<&'a Identity>,
}

impl Scope {
    pub async fn preview_invitation(&self, token: &str) -> Result<Option<InvitationPreview>> {
        let (invitation, company) = match self.acceptable(token).await {
            Err(Error::NotFound | Error::Denied(_)) => return Ok(None),
            found => found?,
        };
        let joined = self.is_member(company.id, &invitation.email).await?;
        let invitation::Model { email, role, expires_at, .. } = invitation;
        let alike = users_like(self.link(), &email).await?;
        let is_look_alike = !alike.is_empty() && holder(&alike, &email).is_none();
        Ok((!joined && !is_look_alike).then_some(InvitationPreview {
            company_name: company.name,
            email,
            role,
            expires_at,
        }))
    }

    pub async fn accept_invitation(&self, token: &str, newcomer: Newcomer<'_>) -> Result<Session> {
        // Checked once ahead, so that hashing holds no lock and a bad token costs no hashing.
        let (invitation, company) = self.acceptable(token).await?;
        let is_invited = |email: &String| address::is_same(email, &invitation.email);
        let identity = newcomer.identity.filter(|it| it.email.as_ref().is_some_and(is_invited));
        let new_user = match user_by_email(self.link(), &invitation.email).await? {
            Some(_) => None,
            None => Some(self.user_for(&invitation, Newcomer { identity, ..newcomer }).await?),
        };
        self.transact(Lock::Company(company.id), &[], async |scope| {
            let (link, (invitation, _)) = (scope.link(), scope.acceptable(token).await?);
            lock_address(link, &invitation.email).await?;
            let alike = users_like(link, &invitation.email).await?;
            let (user, until) = match (holder(&alike, &invitation.email), new_user) {
                (Some(user), _) => (user.id, scope.stay_signed_in_as(user.id).await?),
                (None, _) if !alike.is_empty() => return Err(Error::Conflict),
                (None, Some(user)) => {
                    // An import takes no lock, and the identity may have been linked just now.
                    if db::insert_new(link, vec![user.clone()]).await?.is_empty() {
                        return Err(scope.caller.denied(DenialReason::Unauthenticated, Rule::Own));
                    }
                    (user.id, identity.map(|identity| identity.expires_at))
                }
                (None, None) => return Err(Error::NotFound),
            };
            if scope.is_member(company.id, &invitation.email).await? {
                return Err(Error::Conflict);
            }
            let now = clock::now();
            let used = Event::InvitationChanged { company: company.id, invitation: invitation.id };
            db::insert(link, [new_membership(company.id, user, invitation.role)]).await?;
            db::update(
                link,
                invitation::Model { used_at: Some(now), updated_at: now, ..invitation },
            )
            .await?;
            let session = scope.open_session(user, Some(company.id), until).await?;
            let notice = scope
                .notice(company.id, MEMBER, Happening::Created, vec![(user, vec!["role"])])
                .await?;
            Ok(Change::logged(session, Entry::new(company.id, "Member", user, &["role"]).by(user))
                .tell([notice])
                .publish([Event::Rights { company: Some(company.id), user: Some(user) }])
                .publish([Event::MemberChanged { company: company.id, user, only: None }, used]))
        })
        .await
    }

    /// Requires the caller to be this user until the commit, and returns when their new session
    /// must end. A change of password takes the user's lock and not the company's, and could
    /// otherwise end every session but the one that is being opened.
    async fn stay_signed_in_as(&self, user: Uuid) -> Result<Option<Time>> {
        if self.caller.require_user()? != user {
            return Err(self.caller.denied(DenialReason::Forbidden, Rule::Own));
        }
        if self.link().is_postgres() {
            let lock = "SELECT id FROM users WHERE id = $1 FOR NO KEY UPDATE";
            self.link().first::<Uuid>(&self.link().sql().with(user).text(lock)).await?;
        }
        let scope = self.read_caller_again().await?;
        scope.caller.require_user()?;
        scope.vouched_until().await
    }

    /// The invitation of a token that is unused, in date, and still backed by its inviter's right.
    async fn acceptable(&self, token: &str) -> Result<(invitation::Model, company::Model)> {
        let invitation = invitation::Entity::find()
            .filter(invitation::Column::TokenHash.eq(token::hash(token).to_vec()))
            .filter(invitation::Column::UsedAt.is_null())
            .filter(invitation::Column::ExpiresAt.gt(clock::now()));
        let invitation = invitation.fetch_one(self.link()).await?.ok_or(Error::NotFound)?;
        let id = invitation.invited_by_id.ok_or(Error::NotFound)?;
        let inviter = Credential::User { id, until: invitation.expires_at };
        let inviter = self.as_caller(inviter, Some(invitation.company_id)).await?;
        if !inviter.access().backs_invitation(invitation.role) {
            return Err(Error::NotFound);
        }
        let company = inviter.stored_company(invitation.company_id).await?;
        if company.status != CompanyStatus::Active {
            return Err(self.caller.denied(DenialReason::ReadOnly, Rule::Company));
        }
        Ok((invitation, company))
    }

    async fn user_for(
        &self,
        invitation: &invitation::Model,
        newcomer: Newcomer<'_>,
    ) -> Result<user::Model> {
        let identity = newcomer.identity;
        let name = newcomer.name.or(identity.and_then(|identity| identity.name.as_deref()));
        let mut user = new_user(invitation.email.clone(), input::required_name(name)?);
        user.email_proven = invitation.mailed || identity.is_some();
        user.oidc_issuer = identity.map(|identity| identity.issuer.clone());
        user.oidc_subject = identity.map(|identity| identity.subject.clone());
        match (newcomer.password, identity) {
            (Some(chosen), _) => {
                let chosen = input::password("password", chosen)?;
                user.password_hash = Some(self.hash_password(chosen).await?);
            }
            (None, Some(_)) => {}
            (None, None) => return Err(input::invalid("password", Text::Required)),
        }
        Ok(user)
    }
}
