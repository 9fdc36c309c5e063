//! Lets SeaORM's statements run on a request's own connection, inside its transaction.

use std::collections::HashSet;

use sea_orm::{
    ActiveModelTrait, ConnectionTrait, DbBackend, DbErr, EntityTrait, ExecResult, FromQueryResult,
    IdenStatic, IntoActiveModel, Iterable, ModelTrait, PrimaryKeyToColumn, QueryOrder, QueryResult,
    QueryTrait, RuntimeErr, Select, Statement,
};
use uuid::Uuid;

use super::send::Command;
use super::{Link, Row};
use crate::error::Result;

fn failed(error: sqlx::Error) -> DbErr {
    DbErr::Exec(RuntimeErr::SqlxError(error.into()))
}

#[async_trait::async_trait]
impl ConnectionTrait for Link {
    fn get_database_backend(&self) -> DbBackend {
        if self.is_postgres() { DbBackend::Postgres } else { DbBackend::Sqlite }
    }

    async fn execute_raw(&self, statement: Statement) -> Result<ExecResult, DbErr> {
        let result = self.run(Command::Orm(&statement), &mut |_| true).await.map_err(failed)?;
        result.ok_or_else(|| DbErr::Custom("a statement gave no result".to_owned()))
    }

    async fn execute_unprepared(&self, sql: &str) -> Result<ExecResult, DbErr> {
        self.execute_raw(Statement::from_string(self.get_database_backend(), sql)).await
    }

    async fn query_one_raw(&self, statement: Statement) -> Result<Option<QueryResult>, DbErr> {
        Ok(self.query_all_raw(statement).await?.into_iter().next())
    }

    async fn query_all_raw(&self, statement: Statement) -> Result<Vec<QueryResult>, DbErr> {
        let mut rows = Vec::new();
        let mut sink = |row: Row| {
            rows.push(row.into());
            true
        };
        self.run(Command::Orm(&statement), &mut sink).await.map_err(failed)?;
        Ok(rows)
    }
}

pub(super) type ActiveModel<M> = <<M as ModelTrait>::Entity as EntityTrait>::ActiveModel;

/// Stores every column of a model that was read under the same lock.
pub async fn update<M>(link: &Link, model: M) -> Result<()>
where
    M: ModelTrait + IntoActiveModel<ActiveModel<M>>,
{
    let update = M::Entity::update(model.into_active_model().reset_all()).validate()?;
    let statement = update.build(link.get_database_backend());
    link.execute_raw(statement).await?;
    Ok(())
}

/// Inserts rows that may clash with stored ones. Returns the keys of those that went in.
pub async fn insert_new<M>(link: &Link, models: Vec<M>) -> Result<HashSet<Vec<Uuid>>>
where
    M: ModelTrait + IntoActiveModel<ActiveModel<M>>,
{
    let key: Vec<_> = <M::Entity as EntityTrait>::PrimaryKey::iter()
        .map(PrimaryKeyToColumn::into_column)
        .collect();
    let models = models.into_iter().map(|model| model.into_active_model().reset_all());
    let mut statement = M::Entity::insert_many(models).build(link.get_database_backend());
    let names: Vec<_> = key.iter().map(IdenStatic::as_str).collect();
    statement.sql += &format!(" ON CONFLICT DO NOTHING RETURNING {}", names.join(", "));
    let rows = link.query_all_raw(statement).await?;
    let read =
        |row: &QueryResult| (0..key.len()).map(|index| row.try_get_by_index(index)).collect();
    Ok(rows.iter().map(read).collect::<Result<_, DbErr>>()?)
}

/// Streams rows in the order of their key, however many they are.
pub async fn each<E: EntityTrait>(
    link: &Link,
    rows: Select<E>,
    mut visit: impl FnMut(E::Model) -> anyhow::Result<()> + Send,
) -> anyhow::Result<()> {
    let in_order = E::PrimaryKey::iter().fold(rows, |all, key| all.order_by_asc(key.into_column()));
    let mut outcome = Ok(());
    let mut sink = |row: Row| {
        outcome =
            E::Model::from_query_result(&row.into(), "").map_err(Into::into).and_then(&mut visit);
        outcome.is_ok()
    };
    link.run(Command::Orm(&in_order.build(link.get_database_backend())), &mut sink).await?;
    outcome
}

impl From<Row> for QueryResult {
    fn from(row: Row) -> Self {
        match row {
            Row::Postgres(row) => row.into(),
            Row::Sqlite(row) => row.into(),
        }
    }
}
