//! Lets SeaORM's statements run on a request's own connection, inside its transaction.

use std::collections::{BTreeMap, HashSet};

use sea_orm::sea_query::ColumnType;
use sea_orm::{
    ActiveModelTrait, ColumnTrait, ConnectionTrait, DbBackend, DbErr, EntityTrait, ExecResult,
    FromQueryResult, IdenStatic, IntoActiveModel, Iterable, ModelTrait, PrimaryKeyToColumn,
    ProxyExecResult, ProxyRow, QueryOrder, QueryResult, QuerySelect, QueryTrait, Select, Statement,
    StatementBuilder, Value,
};
use uuid::Uuid;

use super::connection::Command;
use super::postgres::values::{BIGINT, BOOLEAN, INTEGER, UUID};
use super::row::Raw;
use super::{Link, Param, Row, Sql};
use crate::clock::Time;
use crate::error::{Error, Result};

/// Reads an entity's rows. SeaORM's own `one` and `all` cannot tell the link what types they expect.
pub trait Fetch<Model> {
    fn fetch_one(self, link: &Link) -> impl Future<Output = Result<Option<Model>>> + Send;
    fn fetch_all(self, link: &Link) -> impl Future<Output = Result<Vec<Model>>> + Send;
}

impl<E: EntityTrait> Fetch<E::Model> for Select<E> {
    async fn fetch_one(self, link: &Link) -> Result<Option<E::Model>> {
        Ok(self.limit(1).fetch_all(link).await?.pop())
    }

    async fn fetch_all(self, link: &Link) -> Result<Vec<E::Model>> {
        link.rows(&link.built(&self.into_query())?, model::<E>).await
    }
}

fn model<E: EntityTrait>(row: &Row) -> Result<E::Model> {
    let mut values = BTreeMap::new();
    for (index, column) in E::Column::iter().enumerate() {
        let value = match column.def().get_column_type() {
            ColumnType::Uuid => row.get::<Option<Uuid>>(index)?.into(),
            ColumnType::Boolean => row.get::<Option<bool>>(index)?.into(),
            ColumnType::BigInteger => row.get::<Option<i64>>(index)?.into(),
            ColumnType::Date => row.get::<Option<chrono::NaiveDate>>(index)?.into(),
            ColumnType::TimestampWithTimeZone => row.get::<Option<Time>>(index)?.into(),
            ColumnType::VarBinary(_) => row.get::<Option<Vec<u8>>>(index)?.into(),
            ColumnType::String(_) | ColumnType::Enum { .. } => {
                row.get::<Option<String>>(index)?.into()
            }
            // SeaORM would take a value of another type for NULL.
            other => return Err(Error::internal(format!("{other:?} cannot be read"))),
        };
        values.insert(column.as_str().to_owned(), value);
    }
    Ok(E::Model::from_query_result(&ProxyRow::new(values).into(), "")?)
}

/// For a migration's statement. SeaORM counts columns in the order of their keys, so each is kept
/// under its number.
pub(super) fn untyped(row: &Row, also_by_name: bool) -> Result<ProxyRow> {
    let mut values = BTreeMap::new();
    for (index, column) in row.columns.iter().enumerate() {
        let value: Value = match (row.raw(index)?, column.postgres_type) {
            (Some(Raw::Int(_)), _) | (_, BIGINT | INTEGER) => row.get::<Option<i64>>(index)?.into(),
            (Some(Raw::Binary(_)), 0) | (_, UUID) => row.get::<Option<Uuid>>(index)?.into(),
            (_, BOOLEAN) => row.get::<Option<bool>>(index)?.into(),
            _ => row.get::<Option<String>>(index)?.into(),
        };
        values.extend(also_by_name.then(|| (column.name.clone(), value.clone())));
        values.insert(format!(" {index:03}"), value);
    }
    Ok(ProxyRow::new(values))
}

pub(super) fn sql(statement: Statement) -> Result<Sql> {
    let param = |value| {
        Ok(match value {
            Value::Bool(flag) => Param::Flag(flag),
            Value::Int(number) => Param::Int(number.map(Into::into)),
            Value::BigInt(number) => Param::Int(number),
            Value::BigUnsigned(number) => {
                Param::Int(number.map(|it| it.try_into().unwrap_or(i64::MAX)))
            }
            Value::Double(number) => Param::Float(number),
            Value::String(text) => Param::Text(text),
            Value::Enum(choice) => Param::Text(match choice {
                sea_orm::sea_query::OptionEnum::Some(choice) => Some(choice.value.into_owned()),
                sea_orm::sea_query::OptionEnum::None(_) => None,
            }),
            Value::Bytes(bytes) => Param::Bytes(bytes),
            Value::Uuid(id) => Param::Id(id),
            Value::ChronoDate(date) => Param::Date(date),
            Value::ChronoDateTimeUtc(time) => Param::Time(time),
            other => {
                return Err(Error::internal(format!("{:?} cannot be sent", other.array_type())));
            }
        })
    };
    let params = statement.values.into_iter().flatten().map(param).collect::<Result<_>>()?;
    Ok(Sql { text: statement.sql, params, postgres: statement.db_backend == DbBackend::Postgres })
}

impl Link {
    /// A statement that SeaORM or its query builder has put together.
    pub fn built(&self, statement: &impl StatementBuilder) -> Result<Sql> {
        sql(statement.build(&self.get_database_backend()))
    }
}

#[async_trait::async_trait]
impl ConnectionTrait for Link {
    fn get_database_backend(&self) -> DbBackend {
        if self.is_postgres() { DbBackend::Postgres } else { DbBackend::Sqlite }
    }

    async fn execute_raw(&self, statement: Statement) -> Result<ExecResult, DbErr> {
        Ok(ProxyExecResult::new(0, self.change(&sql(statement)?).await?).into())
    }

    async fn execute_unprepared(&self, sql: &str) -> Result<ExecResult, DbErr> {
        Ok(self.script(sql).await.map(|()| ProxyExecResult::default().into())?)
    }

    async fn query_one_raw(&self, statement: Statement) -> Result<Option<QueryResult>, DbErr> {
        Ok(self.query_all_raw(statement).await?.into_iter().next())
    }

    async fn query_all_raw(&self, statement: Statement) -> Result<Vec<QueryResult>, DbErr> {
        let mut rows = Vec::new();
        let mut keep = |row: &Row| {
            rows.push(untyped(row, false).map(QueryResult::from));
            true
        };
        self.run(Command::Described(&sql(statement)?), &mut keep).await?;
        Ok(rows.into_iter().collect::<Result<_>>()?)
    }
}

pub(super) type ActiveModel<M> = <<M as ModelTrait>::Entity as EntityTrait>::ActiveModel;

/// Stores every column of a model that was read under the same lock.
pub async fn update<M>(link: &Link, model: M) -> Result<()>
where
    M: ModelTrait + IntoActiveModel<ActiveModel<M>>,
{
    let update = M::Entity::update(model.into_active_model().reset_all()).validate()?;
    link.change(&link.built(&update.into_query())?).await.map(drop)
}

/// Inserts rows that may clash with stored ones. Returns the keys of those that went in.
pub async fn insert_new<M>(link: &Link, models: Vec<M>) -> Result<HashSet<Vec<Uuid>>>
where
    M: ModelTrait + IntoActiveModel<ActiveModel<M>>,
{
    let key: Vec<_> = <M::Entity as EntityTrait>::PrimaryKey::iter()
        .map(|key| key.into_column().as_str())
        .collect();
    let models = models.into_iter().map(|model| model.into_active_model().reset_all());
    let mut sql = link.built(&M::Entity::insert_many(models).into_query())?;
    sql.text += &format!(" ON CONFLICT DO NOTHING RETURNING {}", key.join(", "));
    let read = |row: &Row| (0..key.len()).map(|index| row.get(index)).collect();
    Ok(link.rows(&sql, read).await?.into_iter().collect())
}

/// Streams rows in the order of their key, however many they are.
pub async fn each<E: EntityTrait>(
    link: &Link,
    rows: Select<E>,
    mut visit: impl FnMut(E::Model) -> anyhow::Result<()> + Send,
) -> anyhow::Result<()> {
    let in_order = E::PrimaryKey::iter().fold(rows, |all, key| all.order_by_asc(key.into_column()));
    let mut outcome = Ok(());
    let mut sink = |row: &Row| {
        outcome = model::<E>(row).map_err(Into::into).and_then(&mut visit);
        outcome.is_ok()
    };
    link.run(Command::Sql(&link.built(&in_order.into_query())?), &mut sink).await?;
    outcome
}
