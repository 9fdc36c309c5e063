//! Which companies and users there are.

use anyhow::Result;
use entity::{CompanyStatus, PlatformRole, Profile, Role};
use uuid::Uuid;

use super::stored_company;
use crate::store::Store;
use crate::store::db::Row;

pub struct ListedCompany {
    pub id: Uuid,
    pub name: String,
    pub profile: Profile,
    pub status: CompanyStatus,
    /// The active ones.
    pub members: i64,
}

pub struct ListedUser {
    pub id: Uuid,
    pub email: String,
    pub name: String,
    pub platform_role: Option<PlatformRole>,
    pub is_proven: bool,
    /// In the company that was asked for.
    pub role: Option<Role>,
    pub is_deactivated: bool,
}

impl Store {
    /// By name.
    pub async fn companies(&self) -> Result<Vec<ListedCompany>> {
        let link = self.link();
        let sql = link.sql().text(
            "SELECT id, name, profile, status, (SELECT count(*) FROM memberships ms \
               WHERE ms.company_id = co.id AND ms.deactivated_at IS NULL) \
             FROM companies co ORDER BY name_order, id",
        );
        let read = |row: &Row| {
            Ok(ListedCompany {
                id: row.get(0)?,
                name: row.get(1)?,
                profile: row.get(2)?,
                status: row.get(3)?,
                members: row.get(4)?,
            })
        };
        Ok(link.rows(&sql, read).await?)
    }

    /// All, or one company's members, by name.
    pub async fn users(&self, company: Option<Uuid>) -> Result<Vec<ListedUser>> {
        let link = self.link();
        if let Some(company) = company {
            stored_company(&link, company).await?;
        }
        let join = if company.is_some() { "JOIN" } else { "LEFT JOIN" };
        let sql = link.sql().with(company).text(format!(
            "SELECT u.id, u.email, u.name, u.platform_role, u.email_proven, ms.role, \
               ms.deactivated_at IS NOT NULL \
             FROM users u {join} memberships ms ON ms.user_id = u.id AND ms.company_id = $1 \
             ORDER BY u.name_order, u.id"
        ));
        let read = |row: &Row| {
            Ok(ListedUser {
                id: row.get(0)?,
                email: row.get(1)?,
                name: row.get(2)?,
                platform_role: row.get(3)?,
                is_proven: row.get(4)?,
                role: row.get(5)?,
                is_deactivated: row.get(6)?,
            })
        };
        Ok(link.rows(&sql, read).await?)
    }
}
