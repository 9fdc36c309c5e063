//! The lines of a described type, in and out: its id, its company, and its columns by their input names.

use std::borrow::Cow;

use anyhow::{Result, ensure};
use serde_json::{Map, Value, json};
use uuid::Uuid;

use super::batch::{Batch, Parsed};
use super::line::Line;
use super::work;
use crate::budget::{Budget, Limits};
use crate::error::Error;
use crate::store::db::{Link, Row};
use crate::store::model::{Datum, Description, Field, Kind, Model, Origin, Record, Type, USER};
use crate::store::read::{Attachment, Projection};
use crate::store::write::Draft;

pub fn columns(of: &Description) -> impl Iterator<Item = &Field> {
    of.fields.iter().skip(1).filter(|field| field.is_column())
}

/// A line has a `type` of its own.
pub fn key_of(of: &Description, field: &Field) -> Cow<'static, str> {
    if field.input_name != "type" {
        return field.input_name.into();
    }
    let mut key = "type_".to_owned();
    while columns(of).any(|it| it.input_name == key) {
        key.push('_');
    }
    key.into()
}

/// The keys that a line may have, as [`Line::only`] takes them.
pub fn keys(of: &Description) -> String {
    let own = ["id", "companyId"].map(Cow::from).into_iter();
    Vec::from_iter(own.chain(columns(of).map(|it| key_of(of, it)))).join(" ")
}

/// The declared references, which may lead to lines that are stored later.
fn late_references(of: &Description) -> impl Iterator<Item = (&Field, Type)> {
    columns(of).filter_map(|field| match field.kind {
        Kind::Reference { to } if field.declared.is_some() && to != USER => Some((field, to)),
        _ => None,
    })
}

pub fn has_late_references(of: &Description) -> bool {
    late_references(of).next().is_some()
}

/// A line that cannot be read was blamed when it was to be stored.
pub fn refer_late(of: &'static Description, batch: &mut Batch<'_>, line: &Line) {
    let Ok((company, _)) = batch.company(line) else { return };
    for (field, to) in late_references(of) {
        if let Ok(Some(id)) = line.id(field.input_name) {
            batch.refer(line, field.input_name, batch.model[to].table, id, Some(company));
        }
    }
}

pub fn read(of: &'static Description, batch: &mut Batch<'_>, line: &Line) -> Result<Parsed<Draft>> {
    let ((company, _), id) = (batch.company(line)?, batch.new_id(line)?);
    let (created_at, updated_at) = line.timestamps(batch.now)?;
    let mut draft = Draft::new(of, company, id, None, created_at);
    for field in columns(of) {
        let key = &*key_of(of, field);
        let given: Datum = match field.kind {
            _ if field.origin == Origin::LastChange => updated_at.into(),
            Kind::Name => line.name()?.into(),
            Kind::Text | Kind::Email => line.text(key)?.into(),
            Kind::Date => line.date(key)?.into(),
            Kind::Int | Kind::Cents => line.integer(key)?.into(),
            Kind::Float => line.number(key)?.into(),
            Kind::Flag => line.flag(key)?.into(),
            Kind::Time => line.time(key)?.into(),
            Kind::Id => line.id(key)?.into(),
            Kind::File => work::file(line, key, company, true)?
                .map_or(Datum::Null, |(key, kind, size)| Attachment::value(&key, &kind, size)),
            Kind::Choice(choices) => {
                line.one_of(key, &choices.names())?.map_or(Datum::Null, Datum::Choice)
            }
            Kind::Reference { to } if field.declared.is_some() && to != USER => {
                line.id(key)?.into()
            }
            Kind::Reference { to } => {
                let (table, company) =
                    (batch.model[to].table, Some(company).filter(|_| to != USER));
                batch.reference(line, field.input_name, table, company)?.into()
            }
            Kind::Users { .. } | Kind::Children { .. } => continue,
        };
        match (&given, field.kind) {
            // On a declared field, a null that is spelt out beats the default.
            (Datum::Null, _) if field.declared.is_none() || !line.has(key) => {}
            (Datum::Null, _) | (_, Kind::Name | Kind::Id) => draft.set(field, given),
            _ => draft.set(field, field.check(&given)?),
        }
        ensure!(!field.is_needed || *draft.get(field) != Datum::Null, "`{key}` is missing");
    }
    Ok(Parsed { key: vec![id], model: draft })
}

/// Hands every row, or one company's, to `visit` with its company, in the order of the ids.
pub async fn each(
    link: &Link,
    model: &'static Model,
    of: &'static Description,
    company: Option<Uuid>,
    mut visit: impl FnMut(Uuid, &Record) -> Result<()> + Send,
) -> Result<()> {
    let projection = Projection::new(model, of, columns(of).map(Field::alone).collect());
    let (budget, mut sql) = (Budget::new(Limits::NONE), link.sql());
    let only = company.map(|id| format!("WHERE company_id = {}", sql.bind(id))).unwrap_or_default();
    let selected = projection.columns(&sql);
    let text = format!("SELECT company_id, {selected} FROM {} {only} ORDER BY id", of.from);
    let mut visited = Ok(());
    let read = |row: &Row| {
        visited = visit(row.get(0)?, &*projection.read(row, &mut 1, &budget)?);
        visited.as_ref().map_err(Error::internal).copied()
    };
    let read = link.rows(&sql.text(text), read).await;
    visited.and(read.map(drop).map_err(Into::into))
}

/// A null is left out unless it beats a default.
pub fn line_of(of: &Description, company: Uuid, record: &Record) -> Result<Map<String, Value>> {
    let mut line = Map::new();
    line.insert("id".to_owned(), json!(record.id()));
    line.insert("companyId".to_owned(), json!(company));
    for field in columns(of) {
        let json = json_of(field, record.value(field)?);
        if !json.is_null() || field.declared.is_some_and(|it| it.default.is_some()) {
            line.insert(key_of(of, field).into_owned(), json);
        }
    }
    Ok(line)
}

pub fn json_of(field: &Field, value: &Datum) -> Value {
    match Attachment::parts(value).filter(|_| matches!(field.kind, Kind::File)) {
        Some((key, kind, size)) => json!({ "key": key, "contentType": kind, "sizeBytes": size }),
        None => value.as_json(),
    }
}
