//! The sample users of `demo` and `dev`, who share one password.

use entity::user::{self, Column};
use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder, QuerySelect};

use crate::error::Result;
use crate::store::Store;
use crate::store::db::Fetch;
use crate::store::db::Lock;

/// More would not fit a picker.
const MAX_PERSONAS: u64 = 100;

impl Store {
    pub async fn is_empty(&self) -> Result<bool> {
        let link = self.link();
        let any = link.sql().text("SELECT 1 FROM users UNION ALL SELECT 1 FROM companies LIMIT 1");
        Ok(link.rows(&any, |_| Ok(())).await?.is_empty())
    }

    pub async fn give_password_to_all(&self, hash: &str) -> Result<()> {
        self.give_password(hash, Condition::all()).await
    }

    /// To each user who has no way to sign in, and whose address ends like this.
    pub async fn give_password_to_new(&self, hash: &str, address_end: &str) -> Result<()> {
        let wanting = Condition::all()
            .add(Column::PasswordHash.is_null())
            .add(Column::OidcSubject.is_null())
            .add(Column::Email.ends_with(address_end));
        self.give_password(hash, wanting).await
    }

    async fn give_password(&self, hash: &str, whom: Condition) -> Result<()> {
        let link = self.link();
        // Mostly there is nobody, and then it need not wait for an import.
        if user::Entity::find().filter(whom.clone()).fetch_one(&link).await?.is_some() {
            let give = user::Entity::update_many().filter(whom);
            let give = give.col_expr(Column::PasswordHash, Expr::value(hash));
            link.transaction(Lock::Nothing, async { Ok(give.exec(&link).await?) }).await?;
        }
        Ok(())
    }

    /// Oldest first.
    pub async fn users_with_password(&self, hash: &str) -> Result<Vec<user::Model>> {
        let users = user::Entity::find().filter(Column::PasswordHash.eq(hash));
        let users = users.order_by_asc(Column::CreatedAt).order_by_asc(Column::Id);
        users.limit(MAX_PERSONAS).fetch_all(&self.link()).await
    }
}
