//! Roles, toggles, rates, deactivation and removal. No company loses its last admin.

use std::sync::Arc;

use entity::{Named, Profile, Role, membership};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use uuid::Uuid;

use super::change::{Change, Entry};
use super::notice::Notice;
use crate::clock;
use crate::error::{Error, Result};
use crate::input;
use crate::policy::{Happening, Text, Toggles};
use crate::store::db::Fetch;
use crate::store::live::Event;
use crate::store::model::{Fields, MEMBER, PROJECT, Record};
use crate::store::{Scope, db};

const NO_TOGGLES: &str = "{}";

pub fn new_membership(company_id: Uuid, user_id: Uuid, role: Role) -> membership::Model {
    let now = clock::now();
    membership::Model {
        company_id,
        user_id,
        role,
        toggles: NO_TOGGLES.to_owned(),
        hourly_rate_cents: None,
        deactivated_at: None,
        created_at: now,
        updated_at: now,
    }
}

/// What an edit of a membership changed.
struct Edit {
    field: &'static str,
    note: Option<String>,
}

impl Scope {
    pub async fn change_role(&self, user: Uuid, role: Role) -> Result<Arc<Record>> {
        self.edit_member(user, "Member.role", |scope, membership| {
            scope.require_fitting(role)?;
            scope.access().require_manages(role)?;
            let old = std::mem::replace(&mut membership.role, role);
            membership.toggles = NO_TOGGLES.to_owned();
            let note = Some(format!("{} → {}", old.name(), role.name()));
            Ok((old != role).then_some(Edit { field: "role", note }))
        })
        .await
    }

    pub async fn set_toggle(&self, user: Uuid, toggle: &str, enabled: bool) -> Result<Arc<Record>> {
        self.edit_member(user, "Member.toggles", |scope, membership| {
            let mut set: Toggles =
                serde_json::from_str(&membership.toggles).map_err(Error::internal)?;
            let role = scope.access().role_here(membership.role).ok_or(Error::NotFound)?;
            let state = role.toggle_states(&set).find(|(name, _)| *name == toggle);
            let (_, was) = state.ok_or(input::invalid("toggle", Text::InvalidChoice))?;
            set.insert(toggle.to_owned(), enabled);
            membership.toggles = serde_json::json!(set).to_string();
            let note = Some(format!("{toggle}: {was} → {enabled}"));
            Ok((was != enabled).then_some(Edit { field: "toggles", note }))
        })
        .await
    }

    pub async fn set_hourly_rate(&self, user: Uuid, cents: Option<i64>) -> Result<Arc<Record>> {
        self.edit_member(user, "Member.hourlyRateCents", |_, membership| {
            let old =
                std::mem::replace(&mut membership.hourly_rate_cents, input::cents("cents", cents)?);
            Ok((old != cents).then_some(Edit { field: "hourlyRateCents", note: None }))
        })
        .await
    }

    /// The assignments stay, for a later reactivation.
    pub async fn set_member_active(&self, user: Uuid, active: bool) -> Result<Arc<Record>> {
        self.edit_member(user, "Member.deactivatedAt", |_, membership| {
            let old = std::mem::replace(&mut membership.deactivated_at, (!active).then(clock::now));
            Ok((old.is_none() != active).then_some(Edit { field: "deactivatedAt", note: None }))
        })
        .await
    }

    pub async fn remove_member(&self, user: Uuid) -> Result<Uuid> {
        self.write(&[], async |scope| {
            let membership = scope.stored_membership(user).await?;
            scope.access().require_manages(membership.role)?;
            scope.delete_membership(&membership, user).await
        })
        .await
    }

    /// Returns the company that was left.
    pub async fn leave_company(&self) -> Result<Uuid> {
        self.write(&[], async |scope| {
            let membership = scope.stored_membership(scope.caller.require_user()?).await?;
            scope.delete_membership(&membership, membership.company_id).await
        })
        .await
    }

    /// `edit` checks its input and changes the copy; `None` says that it was already so.
    async fn edit_member(
        &self,
        user: Uuid,
        sets: &str,
        edit: impl FnOnce(&Scope, &mut membership::Model) -> Result<Option<Edit>>,
    ) -> Result<Arc<Record>> {
        self.write(&[], async |scope| {
            let before = scope.stored_membership(user).await?;
            let mut after = membership::Model { updated_at: clock::now(), ..before.clone() };
            let edit = edit(&scope, &mut after)?;
            scope.access().require_manages(before.role)?;
            let row = scope.access().member_facts(scope.caller.is(Some(user)), before.role);
            scope.access().require_to_set(sets, row)?;
            let Some(Edit { field, note }) = edit else {
                return Ok(Change::unlogged(scope.require(MEMBER, user, Fields::ALL).await?));
            };
            let profile = scope.access().profile().name;
            if !scope.may_be_admin(&after, profile) {
                scope.require_another_admin(&before, profile).await?;
            }
            let company = before.company_id;
            let touches_rights = before.hourly_rate_cents == after.hourly_rate_cents;
            db::update(scope.link(), after).await?;
            let entry =
                note.into_iter().fold(Entry::new(company, "Member", user, &[field]), Entry::note);
            let event = touches_rights
                .then_some(Event::Rights { company: Some(company), user: Some(user) });
            // Whatever the rules say, a role shows, and `User.active` tells of a deactivation.
            let only = matches!(field, "toggles" | "hourlyRateCents").then(|| sets.to_owned());
            Ok(Change::logged(scope.require(MEMBER, user, Fields::ALL).await?, entry)
                .publish(event)
                .publish([Event::MemberChanged { company, user, only }])
                .tell([scope.notice_of(MEMBER, Happening::Updated, user, &[field]).await?]))
        })
        .await
    }

    async fn stored_membership(&self, user: Uuid) -> Result<membership::Model> {
        let key = (self.caller.require_company()?, user);
        let found = membership::Entity::find_by_id(key).fetch_one(self.link()).await?;
        found.filter(|it| self.access().role_here(it.role).is_some()).ok_or(Error::NotFound)
    }

    async fn delete_membership(
        &self,
        membership: &membership::Model,
        result: Uuid,
    ) -> Result<Change<Uuid>> {
        self.require_another_admin(membership, self.access().profile().name).await?;
        let (link, company, user) = (self.link(), membership.company_id, membership.user_id);
        let unassign = link.sql().with(company).with(user).text(
            "DELETE FROM project_members WHERE user_id = $2 \
             AND project_id IN (SELECT id FROM projects WHERE company_id = $1) RETURNING project_id",
        );
        let projects: Vec<Uuid> = link.rows(&unassign, |row| row.get(0)).await?;
        let notices = self.notices_of_leaving(company, user, &projects).await?;
        membership::Entity::delete_by_id((company, user)).exec(link).await?;
        Ok(Change::logged(result, Entry::new(company, "Member", user, &[]))
            .tell(notices)
            .publish([Event::Rights { company: Some(company), user: Some(user) }])
            .publish([Event::MemberChanged { company, user, only: None }])
            .publish(projects.into_iter().map(|project| Event::ProjectRestaffed {
                company,
                project,
                user,
            })))
    }

    /// Before the membership goes, with the projects that they were assigned to.
    pub(super) async fn notices_of_leaving(
        &self,
        company: Uuid,
        user: Uuid,
        projects: &[Uuid],
    ) -> Result<[Notice; 2]> {
        let restaffed = projects.iter().map(|id| (*id, vec!["members"])).collect();
        Ok([
            self.notice(company, MEMBER, Happening::Deleted, vec![(user, Vec::new())]).await?,
            self.notice(company, PROJECT, Happening::Updated, restaffed).await?,
        ])
    }

    /// For each company that lists this user as a member. `only` is as in the event.
    pub(super) async fn news_for_teams_of(
        &self,
        user: Uuid,
        only: Option<&str>,
    ) -> Result<Vec<Event>> {
        let sql = self
            .link()
            .sql()
            .with(user)
            .text("SELECT company_id FROM memberships WHERE user_id = $1");
        let event = |company| Event::MemberChanged { company, user, only: only.map(str::to_owned) };
        self.link().rows(&sql, |row| row.get(0).map(event)).await
    }

    pub(super) fn require_fitting(&self, role: Role) -> Result<()> {
        self.access().role_here(role).map(drop).ok_or(input::invalid("role", Text::InvalidChoice))
    }

    fn admin_roles(&self, profile: Profile) -> &[Role] {
        self.access().policy.profile(profile).map_or(&[], |profile| &profile.admins)
    }

    /// A role that this instance's policy lacks may be an admin's under another's.
    fn may_be_admin(&self, membership: &membership::Model, profile: Profile) -> bool {
        membership.deactivated_at.is_none()
            && (self.admin_roles(profile).contains(&membership.role)
                || self.access().policy.role(profile, membership.role).is_none())
    }

    /// Before a membership stops being an admin's. The company's lock makes the count hold.
    pub(super) async fn require_another_admin(
        &self,
        leaving: &membership::Model,
        profile: Profile,
    ) -> Result<()> {
        if !self.may_be_admin(leaving, profile) {
            return Ok(());
        }
        let another = membership::Entity::find()
            .filter(membership::Column::CompanyId.eq(leaving.company_id))
            .filter(membership::Column::UserId.ne(leaving.user_id))
            .filter(membership::Column::DeactivatedAt.is_null())
            .filter(membership::Column::Role.is_in(self.admin_roles(profile).to_vec()));
        another.fetch_one(self.link()).await?.map(drop).ok_or(Error::LastAdmin)
    }
}
