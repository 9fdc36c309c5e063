//! Staffing a project.

use entity::project_member;
use sea_orm::EntityTrait;
use uuid::Uuid;

use super::change::{Change, Entry};
use crate::error::Result;
use crate::policy::Happening;
use crate::store::db::Fetch;
use crate::store::live::Event;
use crate::store::model::{Fields, MEMBER, PROJECT};
use crate::store::{Scope, db};

impl Scope {
    pub async fn set_assignment(&self, project: Uuid, user: Uuid, assigned: bool) -> Result<Uuid> {
        self.write(&[], async |scope| {
            let (link, company) = (scope.link(), scope.caller.require_company()?);
            let row = scope.require(PROJECT, project, Fields::TESTED).await?;
            scope.require(MEMBER, user, Fields::NONE).await?;
            let existing =
                project_member::Entity::find_by_id((project, user)).fetch_one(link).await?;
            // Where its members are denied, they must not decide which refusal comes first.
            let is_told = scope.access().allows_field("Project.members", row.facts(&scope.caller)?);
            if assigned && (existing.is_none() || !is_told) {
                scope.require_colleagues(&[user]).await?;
            }
            let rules = scope.access().policy.rows(row.of.name);
            scope.require_on(&row.stored, &rules.before, &["Project.members"])?;
            scope.require_on(&row.stored, &rules.after, &[])?;
            if existing.is_some() == assigned {
                return Ok(Change::unlogged(project));
            }
            let event = if assigned {
                db::insert(link, [project_member::Model { project_id: project, user_id: user }])
                    .await?;
                Event::Assigned { company, user }
            } else {
                project_member::Entity::delete_by_id((project, user)).exec(link).await?;
                Event::Unassigned { company, project, user }
            };
            Ok(Change::logged(project, Entry::new(company, "Project", project, &["members"]))
                .publish([Event::ProjectRestaffed { company, project, user }, event])
                .tell([scope
                    .notice_of(PROJECT, Happening::Updated, project, &["members"])
                    .await?]))
        })
        .await
    }
}
