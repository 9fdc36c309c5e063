//! The columns of a described row as they are stored, with the keys for search and order beside them.

use std::collections::HashSet;

use sea_orm::sea_query::{Expr, ExprTrait, InsertStatement, OnConflict, Query};
use sea_orm::{ConnectionTrait, Value};
use uuid::Uuid;

use crate::clock::{self, Time};
use crate::error::Result;
use crate::store::db::Link;
use crate::store::model::keys::{address_key, name_order, search_key, text_order};
use crate::store::model::{Datum, Description, Field, Kind, Origin, Source};

/// Of one statement, on SQLite.
const MAX_PARAMETERS: usize = 32_766;

/// A new row of a company.
pub struct Draft {
    of: &'static Description,
    company: Uuid,
    /// One for each field.
    values: Vec<Datum>,
}

impl Draft {
    pub fn new(
        of: &'static Description,
        company: Uuid,
        id: Uuid,
        creator: Option<Uuid>,
        now: Time,
    ) -> Self {
        let start = |field: &Field| match &field.origin {
            _ if field.place == 0 => id.into(),
            Origin::Preset | Origin::Input | Origin::InputOnCreate => field.default.clone(),
            Origin::Creator => creator.into(),
            Origin::Creation | Origin::LastChange => now.into(),
        };
        Self { of, company, values: of.fields.iter().map(start).collect() }
    }

    /// The value must have been checked.
    pub fn set(&mut self, field: &Field, value: Datum) {
        self.values[field.place] = value;
    }

    pub fn get(&self, field: &Field) -> &Datum {
        &self.values[field.place]
    }

    pub fn id(&self) -> Uuid {
        self.get(self.of.id()).id().unwrap_or_default()
    }

    /// Parents go in before their children.
    pub async fn insert_all(link: &Link, drafts: &[Self]) -> Result<()> {
        let mut drafts = Vec::from_iter(drafts);
        drafts.sort_by_key(|draft| draft.of.key);
        for same_type in drafts.chunk_by(|one, other| one.of.key == other.of.key) {
            for insert in statements(same_type) {
                link.change_soon(link.built(&insert)?).await?;
            }
        }
        Ok(())
    }

    /// For rows of one type that may clash with stored ones. Returns the ids of those that went in.
    pub async fn insert_new(link: &Link, drafts: Vec<Self>) -> Result<HashSet<Vec<Uuid>>> {
        let mut stored = HashSet::new();
        for mut insert in statements(&Vec::from_iter(&drafts)) {
            insert.on_conflict(OnConflict::new().do_nothing().to_owned()).returning_col("id");
            stored.extend(link.rows(&link.built(&insert)?, |row| Ok(vec![row.get(0)?])).await?);
        }
        Ok(stored)
    }

    fn columns(&self) -> impl Iterator<Item = (String, Expr)> {
        let own = self
            .of
            .fields
            .iter()
            .zip(&self.values)
            .flat_map(|(field, value)| columns(field, value));
        own.chain([("company_id".to_owned(), self.company.into())])
    }
}

/// For drafts of one type. A text takes three columns.
fn statements(drafts: &[&Draft]) -> Vec<InsertStatement> {
    let columns = drafts.first().map_or(1, |it| 3 * it.of.fields.len());
    drafts.chunks(MAX_PARAMETERS / columns).map(statement).collect()
}

fn statement(drafts: &[&Draft]) -> InsertStatement {
    let mut insert = Query::insert();
    if let Some(first) = drafts.first() {
        insert.into_table(first.of.table).columns(first.columns().map(|(name, _)| name));
    }
    // Drafts of one type have the same columns.
    insert.values_from_panic(drafts.iter().map(|it| it.columns().map(|(_, value)| value)));
    insert
}

/// Stores checked values in a row that was read under the same lock, and the time.
pub async fn update(
    link: &Link,
    of: &Description,
    id: Uuid,
    values: &[(&Field, Datum)],
) -> Result<()> {
    let now = Datum::Time(clock::now());
    let stamps = of.fields.iter().filter(|it| it.origin == Origin::LastChange).map(|it| (it, &now));
    let values = values.iter().map(|(field, value)| (*field, value)).chain(stamps);
    let mut update = Query::update();
    update.table(of.table).values(values.flat_map(|(field, value)| columns(field, value)));
    update.and_where(Expr::col("id").eq(id));
    Ok(link.execute(&update).await.map(drop)?)
}

fn columns(field: &Field, datum: &Datum) -> Vec<(String, Expr)> {
    let Source::Column { name, cast } = &field.source else { return Vec::new() };
    let text = |make: fn(&str) -> String| Value::from(datum.text().map(make));
    let value: Value = match (field.kind, datum) {
        (Kind::Flag, _) => datum.flag().into(),
        (Kind::Int | Kind::Cents, _) => datum.int().into(),
        (Kind::Float, _) => datum.float().into(),
        (Kind::Time, _) => datum.time().into(),
        (Kind::Id | Kind::Reference { .. }, _) => datum.id().into(),
        (Kind::Date, Datum::Date(date)) => (*date).into(),
        (Kind::Date, _) => Value::ChronoDate(None),
        (_, Datum::Choice(name)) => (*name).into(),
        _ => text(str::to_owned),
    };
    let value = cast.iter().fold(Expr::from(value), |value, cast| value.as_enum(cast.clone()));
    let mut columns = vec![((*name).to_owned(), value)];
    // Any declared text can be filtered and sorted by.
    let is_declared_text = field.declared.is_some() && matches!(field.kind, Kind::Text);
    if field.is_searched || is_declared_text {
        let key = if matches!(field.kind, Kind::Email) { address_key } else { search_key };
        columns.push((format!("{name}_key"), text(key).into()));
    }
    if matches!(field.kind, Kind::Name) || is_declared_text {
        let order = if is_declared_text { text_order } else { name_order };
        columns.push((format!("{name}_order"), text(order).into()));
    }
    columns
}
