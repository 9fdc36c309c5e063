//! Writes everything that `import` reads, as of one moment. Sessions and queues are left behind.

use std::collections::HashMap;
use std::io::Write;

use anyhow::Result;
use entity::{
    Named, activity, company, invitation, membership, message, message_mention, project,
    project_member, user,
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, Select};
use serde_json::{Map, Value, json};
use uuid::Uuid;

use super::extent::{Extent, users_of};
use super::{Kind, described, heading};
use crate::auth::token;
use crate::store::db::{self, Link, Lock};
use crate::store::model::{CLIENT, Description, Model, PROJECT};
use crate::store::operator::stored_company;
use crate::store::{Store, remodel};

const USERS_AT_A_TIME: usize = 1000;

struct Export<'a, W> {
    link: &'a Link,
    model: &'static Model,
    extent: Extent,
    out: W,
}

impl Store {
    pub async fn export(&self, extent: Extent, mut out: impl Write + Send) -> Result<()> {
        let link = &self.link();
        link.begin(Lock::Snapshot).await?;
        if let Some(company) = extent.company() {
            stored_company(link, company).await?;
        }
        let stored = remodel::stored(link).await?;
        if !stored.whole.types.is_empty() {
            writeln!(out, "{}", heading::write(&stored)?)?;
        }
        let model = Model::declared(&stored.whole);
        let mut export = Export { link, model, extent, out };
        export.people().await?;
        export.work().await?;
        for of in model.records() {
            export.described(of.name, of).await?;
        }
        link.end(false).await?;
        Ok(export.out.flush()?)
    }
}

fn write_line(out: &mut impl Write, type_name: &str, values: Map<String, Value>) -> Result<()> {
    let line = Map::from_iter([("type".to_owned(), type_name.into())].into_iter().chain(values));
    Ok(writeln!(out, "{}", Value::Object(line))?)
}

impl<W: Write + Send> Export<'_, W> {
    async fn table<E: EntityTrait>(
        &mut self,
        kind: Kind,
        rows: Select<E>,
        values: impl Fn(E::Model) -> Value + Send + Sync,
    ) -> Result<()> {
        db::each(self.link, rows, |model| {
            let Value::Object(mut values) = values(model) else { return Ok(()) };
            values.retain(|_, value| !value.is_null());
            write_line(&mut self.out, kind.name(), values)
        })
        .await
    }

    async fn described(&mut self, type_name: &str, of: &'static Description) -> Result<()> {
        described::each(self.link, self.model, of, self.extent.company(), |company, record| {
            write_line(&mut self.out, type_name, described::line_of(of, company, record)?)
        })
        .await
    }

    async fn people(&mut self) -> Result<()> {
        let companies = self.extent.rows::<company::Entity>(company::Column::Id);
        self.table(Kind::Company, companies, |it| {
            let portal =
                json!({ "enabled": it.portal_enabled, "welcomeText": it.portal_welcome_text });
            json!({
                "id": it.id, "name": it.name, "profile": it.profile.name(),
                "status": it.status.name(), "portal": portal,
                "createdAt": it.created_at, "updatedAt": it.updated_at,
            })
        })
        .await?;
        self.users().await?;
        let memberships = self.extent.rows::<membership::Entity>(membership::Column::CompanyId);
        self.table(Kind::Membership, memberships, |it| {
            let toggles =
                serde_json::from_str::<Value>(&it.toggles).ok().filter(|set| *set != json!({}));
            json!({
                "companyId": it.company_id, "userId": it.user_id, "role": it.role.name(),
                "toggles": toggles, "hourlyRateCents": it.hourly_rate_cents,
                "deactivatedAt": it.deactivated_at,
                "createdAt": it.created_at, "updatedAt": it.updated_at,
            })
        })
        .await?;
        let invitations = self.extent.rows::<invitation::Entity>(invitation::Column::CompanyId);
        self.table(Kind::Invitation, invitations, |it| {
            json!({
                "id": it.id, "companyId": it.company_id, "email": it.email, "role": it.role.name(),
                "tokenHash": token::to_hex(&it.token_hash), "mailed": it.mailed,
                "invitedById": it.invited_by_id, "expiresAt": it.expires_at, "usedAt": it.used_at,
                "createdAt": it.created_at, "updatedAt": it.updated_at,
            })
        })
        .await
    }

    async fn users(&mut self) -> Result<()> {
        let Extent::Company { id, has_credentials } = self.extent else {
            return self.table(Kind::User, user::Entity::find(), |it| user_line(it, true)).await;
        };
        let (members, all) = users_of(self.link, self.model, id).await?;
        for ids in all.chunks(USERS_AT_A_TIME) {
            let users = user::Entity::find().filter(user::Column::Id.is_in(ids.to_vec()));
            self.table(Kind::User, users, |it| match members.contains(&it.id) {
                true => user_line(user::Model { platform_role: None, ..it }, has_credentials),
                // No mail reaches this domain.
                false => {
                    json!({ "id": it.id, "email": format!("{}@users.invalid", it.id), "name": it.name })
                }
            })
            .await?;
        }
        Ok(())
    }

    async fn work(&mut self) -> Result<()> {
        let (model, extent) = (self.model, self.extent);
        self.described(Kind::Client.name(), &model[CLIENT]).await?;
        self.described(Kind::Project.name(), &model[PROJECT]).await?;
        let assignments = extent.rows_under::<project_member::Entity, project::Entity>(
            project_member::Column::ProjectId,
            [project::Column::Id, project::Column::CompanyId],
        );
        let assignment =
            |it: project_member::Model| json!({ "projectId": it.project_id, "userId": it.user_id });
        self.table(Kind::ProjectMember, assignments, assignment).await?;

        let mut mentions: HashMap<Uuid, Vec<Uuid>> = HashMap::new();
        let mentioned = extent.rows_under::<message_mention::Entity, message::Entity>(
            message_mention::Column::MessageId,
            [message::Column::Id, message::Column::CompanyId],
        );
        db::each(self.link, mentioned, |it| {
            mentions.entry(it.message_id).or_default().push(it.user_id);
            Ok(())
        })
        .await?;
        let messages = extent.rows::<message::Entity>(message::Column::CompanyId);
        self.table(Kind::Message, messages, |it| {
            let file = it.file_key.map(
                |key| json!({ "key": key, "contentType": it.file_type, "sizeBytes": it.file_size }),
            );
            json!({
                "id": it.id, "companyId": it.company_id, "projectId": it.project_id,
                "authorId": it.author_id, "kind": it.kind.name(), "status": it.status.name(),
                "body": it.body, "mentionIds": mentions.get(&it.id), "file": file,
                "editedAt": it.edited_at,
                "createdAt": it.created_at, "updatedAt": it.updated_at,
            })
        })
        .await?;
        let activity = extent.rows::<activity::Entity>(activity::Column::CompanyId);
        self.table(Kind::Activity, activity, |it| {
            json!({
                "id": it.id, "companyId": it.company_id, "actorId": it.actor_id,
                "service": it.service, "action": it.action,
                "subjectType": it.subject_type, "subjectId": it.subject_id,
                "changedFields": Vec::from_iter(it.changed_fields.split_whitespace()),
                "note": it.note, "createdAt": it.created_at, "updatedAt": it.updated_at,
            })
        })
        .await
    }
}

fn user_line(user: user::Model, has_credentials: bool) -> Value {
    let password_hash = user.password_hash.filter(|_| has_credentials);
    let identity = user.oidc_issuer.filter(|_| has_credentials);
    let identity = identity.map(|issuer| json!({ "issuer": issuer, "subject": user.oidc_subject }));
    json!({
        "id": user.id, "email": user.email, "name": user.name, "phone": user.phone,
        "platformRole": user.platform_role.map(Named::name), "passwordHash": password_hash,
        "emailProven": user.email_proven, "identity": identity,
        "createdAt": user.created_at, "updatedAt": user.updated_at,
    })
}
