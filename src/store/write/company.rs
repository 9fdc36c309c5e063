//! A company's own settings.

use entity::company;
use sea_orm::EntityTrait;
use uuid::Uuid;

use super::change::{Change, Changed, Entry};
use crate::clock;
use crate::error::{Error, Result};
use crate::input;
use crate::store::db::Fetch;
use crate::store::model::keys::name_order;
use crate::store::model::{COMPANY, Fields};
use crate::store::{Scope, db};

impl Scope {
    pub async fn rename_company(&self, name: &str) -> Result<Uuid> {
        self.write(&[], async |scope| {
            let mut company = scope.stored_company(scope.caller.require_company()?).await?;
            let mut changed = Changed::default();
            changed.set("name", &mut company.name, Some(input::name(name)?));
            company.name_order = name_order(&company.name);
            scope.save_company(company, &changed.0).await
        })
        .await
    }

    pub async fn configure_portal(
        &self,
        enabled: bool,
        welcome_text: Option<&str>,
    ) -> Result<Uuid> {
        self.write(&[], async |scope| {
            let mut company = scope.stored_company(scope.caller.require_company()?).await?;
            let welcome_text = input::optional_text("welcomeText", welcome_text)?;
            let mut changed = Changed::default();
            changed.set("portal", &mut company.portal_enabled, Some(enabled));
            changed.set("portal", &mut company.portal_welcome_text, Some(welcome_text));
            changed.0.dedup();
            scope.save_company(company, &changed.0).await
        })
        .await
    }

    pub(super) async fn stored_company(&self, id: Uuid) -> Result<company::Model> {
        self.require(COMPANY, id, Fields::NONE).await?;
        company::Entity::find_by_id(id).fetch_one(self.link()).await?.ok_or(Error::NotFound)
    }

    pub(super) async fn save_company(
        &self,
        company: company::Model,
        fields: &[&'static str],
    ) -> Result<Change<Uuid>> {
        let id = company.id;
        if fields.is_empty() {
            return Ok(Change::unlogged(id));
        }
        db::update(self.link(), company::Model { updated_at: clock::now(), ..company }).await?;
        Ok(Change::logged(id, Entry::new(id, "Company", id, fields)))
    }
}
