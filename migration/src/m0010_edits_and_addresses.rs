//! Messages can be edited, searched and listed across projects, and a mailed token can confirm a
//! new address.

use sea_orm_migration::prelude::*;
use sea_orm_migration::sea_orm::Statement;
use sea_orm_migration::sea_orm::prelude::Uuid;

use crate::dialect::{Dialect, run};
use crate::keys_v2::search_key;

const ROWS_AT_A_TIME: usize = 500;

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let Dialect { time, key, .. } = Dialect::of(manager);
        let columns = format!(
            "ALTER TABLE messages ADD COLUMN body_key {key};
            ALTER TABLE messages ADD COLUMN edited_at {time};
            ALTER TABLE password_resets ADD COLUMN new_email text;"
        );
        run(manager, &columns).await?;
        write_keys(manager).await?;
        run(manager, "CREATE INDEX messages_by_company ON messages (company_id, created_at, id)")
            .await
    }
}

async fn write_keys(manager: &SchemaManager<'_>) -> Result<(), DbErr> {
    let (database, backend) = (manager.get_connection(), manager.get_database_backend());
    let next = format!(
        "SELECT id, body FROM messages WHERE id > $1 AND body IS NOT NULL \
         ORDER BY id LIMIT {ROWS_AT_A_TIME}"
    );
    let mut last = Uuid::nil();
    loop {
        let next = Statement::from_sql_and_values(backend, &next, [last.into()]);
        let (mut places, mut values) = (Vec::new(), Vec::<Value>::new());
        for row in database.query_all_raw(next).await? {
            last = row.try_get_by_index(0)?;
            let key = search_key(&row.try_get_by_index::<String>(1)?);
            values.extend([last.into(), key.into()]);
            places.push(format!("(${}, ${})", values.len() - 1, values.len()));
        }
        if places.is_empty() {
            return Ok(());
        }
        // Both databases call the columns of VALUES `column1` and `column2`.
        let update = format!(
            "UPDATE messages SET body_key = v.column2 FROM (VALUES {}) AS v \
             WHERE messages.id = v.column1",
            places.join(", ")
        );
        database.execute_raw(Statement::from_sql_and_values(backend, update, values)).await?;
    }
}
