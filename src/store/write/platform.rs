//! What platform staff do across companies. Each of these excludes every other write.

use std::collections::BTreeMap;

use entity::{CompanyStatus, PlatformRole, Profile, company, membership, user};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use uuid::Uuid;

use super::change::{Change, Changed, Entry};
use super::{SentInvitation, evict_claimant, user_by_id, users_like};
use crate::error::{Error, Result};
use crate::policy::{Facts, Links, Text};
use crate::store::db::Fetch;
use crate::store::live::Event;
use crate::store::model::keys::name_order;
use crate::store::model::{Fields, USER};
use crate::store::{Scope, db, jobs};
use crate::{address, clock, input};

/// Of a checked name.
pub fn new_company(name: String, profile: Profile) -> company::Model {
    let now = clock::now();
    company::Model {
        id: Uuid::now_v7(),
        name_order: name_order(&name),
        name,
        profile,
        status: CompanyStatus::Active,
        portal_enabled: false,
        portal_welcome_text: None,
        created_at: now,
        updated_at: now,
    }
}

impl Scope {
    pub async fn create_company(
        &self,
        links: Option<&Links>,
        name: &str,
        profile: Profile,
        admin_email: &str,
    ) -> Result<SentInvitation> {
        self.write(&[], async |scope| {
            let company = new_company(input::name(name)?, profile);
            let role = scope.access().policy.profile(profile).map(|it| it.first_admin);
            let role = role.ok_or(input::invalid("profile", Text::InvalidChoice))?;
            let email = input::email("adminEmail", admin_email)?;
            db::insert(scope.link(), [company.clone()]).await?;
            let sent = scope.send_invitation(links, &company, email, role, None).await?;
            let entry = Entry::new(company.id, "Company", company.id, &["name", "profile"]);
            Ok(Change::logged(sent, entry).mailed(links.is_some()))
        })
        .await
    }

    pub async fn set_company_status(&self, id: Uuid, status: CompanyStatus) -> Result<Uuid> {
        self.write(&[], async |scope| {
            let mut company = scope.stored_company(id).await?;
            let mut changed = Changed::default();
            changed.set("status", &mut company.status, Some(status));
            let event = changed.0.first().map(|_| Event::Rights { company: Some(id), user: None });
            Ok(scope.save_company(company, &changed.0).await?.publish(event))
        })
        .await
    }

    pub async fn set_platform_role(&self, id: Uuid, role: Option<PlatformRole>) -> Result<Uuid> {
        self.write(&[], async |scope| {
            let mut user = scope.stored_user(id).await?;
            let row = Facts { own: scope.caller.is(Some(id)), ..Facts::OUTSIDE };
            scope.access().require_to_set("User.platformRole", row)?;
            if user.platform_role == role {
                return Ok(Change::unlogged(id));
            }
            scope.require_another_platform_owner(&user).await?;
            if role.is_some() && user.platform_role != Some(PlatformRole::Owner) {
                evict_claimant(scope.link(), &mut user).await?;
            }
            db::update(
                scope.link(),
                user::Model { platform_role: role, updated_at: clock::now(), ..user },
            )
            .await?;
            Ok(Change::unlogged(id).publish([Event::Rights { company: None, user: Some(id) }]))
        })
        .await
    }

    /// The database ends their memberships and sessions, and leaves their messages without author.
    pub async fn delete_user(&self, id: Uuid) -> Result<Uuid> {
        self.write(&[], async |scope| {
            let (link, user) = (scope.link(), scope.stored_user(id).await?);
            if scope.caller.is(Some(id)) {
                return Err(Error::SelfDelete);
            }
            scope.access().require_outranks(user.platform_role)?;
            scope.require_another_platform_owner(&user).await?;
            let memberships = membership::Entity::find().filter(membership::Column::UserId.eq(id));
            let memberships = memberships.fetch_all(link).await?;
            for membership in &memberships {
                let company =
                    company::Entity::find_by_id(membership.company_id).fetch_one(link).await?;
                let profile = company.ok_or(Error::NotFound)?.profile;
                scope.require_another_admin(membership, profile).await?;
            }
            let assigned = link.sql().with(id).text(
                "SELECT p.company_id, p.id FROM project_members pm \
                 JOIN projects p ON p.id = pm.project_id WHERE pm.user_id = $1",
            );
            let assigned: Vec<(Uuid, Uuid)> =
                link.rows(&assigned, |row| Ok((row.get(0)?, row.get(1)?))).await?;
            let mut notices = Vec::new();
            for company in memberships.iter().map(|it| it.company_id) {
                let projects =
                    Vec::from_iter(assigned.iter().filter(|it| it.0 == company).map(|it| it.1));
                notices.extend(scope.notices_of_leaving(company, id, &projects).await?);
            }
            let restaffed =
                |(company, project)| Event::ProjectRestaffed { company, project, user: id };

            // A company that only invited the address does not learn the user's id.
            let mut subjects = BTreeMap::new();
            let mut news = scope.news_for_teams_of(id, None).await?;
            for (company, invitation) in scope.erase_address(&user).await? {
                news.push(Event::InvitationChanged { company, invitation });
                subjects.insert(company, ("Invitation", invitation));
            }
            subjects.extend(memberships.iter().map(|it| (it.company_id, ("User", id))));
            let entry = |(company, (kind, subject))| Entry::new(company, kind, subject, &[]);
            jobs::withdraw_mail_of(link, id).await?;
            user::Entity::delete_by_id(id).exec(link).await?;
            Ok(Change::unlogged(id)
                .log(subjects.into_iter().map(entry))
                .publish([Event::Rights { company: None, user: Some(id) }])
                .publish(assigned.into_iter().map(restaffed))
                .publish(news)
                .tell(notices))
        })
        .await
    }

    /// Deletes the invitations and the mail to a user's address, in any spelling that is not
    /// another user's. Returns each invitation's company and id.
    async fn erase_address(&self, user: &user::Model) -> Result<Vec<(Uuid, Uuid)>> {
        let (link, mut deleted) = (self.link(), Vec::new());
        let alike = users_like(link, &user.email).await?;
        for spelling in address::spellings(&user.email) {
            if alike.iter().any(|other| other.id != user.id && other.email == spelling) {
                continue;
            }
            let uninvite = "DELETE FROM invitations WHERE email = $1 RETURNING company_id, id";
            let uninvite = link.sql().with(spelling.as_str()).text(uninvite);
            deleted.extend(link.rows(&uninvite, |row| Ok((row.get(0)?, row.get(1)?))).await?);
            jobs::withdraw_mail_to(link, &spelling).await?;
        }
        Ok(deleted)
    }

    pub(super) async fn stored_user(&self, id: Uuid) -> Result<user::Model> {
        self.require(USER, id, Fields::NONE).await?;
        user_by_id(self.link(), id).await
    }

    async fn require_another_platform_owner(&self, leaving: &user::Model) -> Result<()> {
        if leaving.platform_role != Some(PlatformRole::Owner) {
            return Ok(());
        }
        // Spelled as in its index.
        let another = "SELECT id FROM users WHERE platform_role = 'owner' AND id <> $1 LIMIT 1";
        let another = self.link().sql().with(leaving.id).text(another);
        self.link().first::<Uuid>(&another).await?.map(drop).ok_or(Error::LastAdmin)
    }
}
