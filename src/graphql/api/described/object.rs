//! A described type as an object type, and the fields that are derived from its own.

use std::sync::Arc;

use uuid::Uuid;

use super::{answer, noun, output_type};
use crate::budget::Cost;
use crate::error::Result;
use crate::graphql::api::node::ID;
use crate::graphql::define::{Call, ObjectBuilder, Schema, Value, lasting, object};
use crate::policy::Provenance;
use crate::store::model::{
    Datum, Description, Field, Identity, Kind, Model, Record, Source, Ties, Type, USER,
};
use crate::store::{Attachment, Under};

/// Its id, its row and its value, on the way to the response.
const BYTES_PER_LISTED_USER: usize = 80;

pub(super) type Values = Result<Vec<Value<'static>>>;

impl Schema {
    /// With every field that the description serves. What is added to it comes after those.
    pub fn records(&mut self, of: Type) -> ObjectBuilder<'_, Record> {
        let (model, of) = (self.model, &self.model[of]);
        let mut object = self.object::<Record>(of.name, of.doc);
        object.object.records = Some(of);
        if of.ties != Ties::None || of.shape.has_row_rules {
            object = object.facts(Record::facts);
        }
        if of.identity != Identity::Local {
            object = object.belongs_to("Node").value(ID.0, ID.1, |row| row.id().into());
        }
        let served = of.fields.iter().filter(|field| field.is_served);
        served.fold(object, |object, field| object.described(field, model))
    }

    /// `project(id: ID!): Project`
    pub fn by_id(&mut self, of: Type) {
        let description = &self.model[of];
        self.query().resolve(
            lasting(format!("{}(id: ID!): {}", noun(description), description.name)),
            "Null when it does not exist or the caller may not see it.",
            move |call| async move { call.find(of, call.args().get("id")?).await },
        );
    }
}

impl ObjectBuilder<'_, Record> {
    /// A field that follows from others. It is given those alone, and they are always read for it.
    /// Where it can be denied, their rules hold for it too.
    pub fn derived<const N: usize>(
        self,
        signature: &'static str,
        description: &'static str,
        from: [&str; N],
        derive: for<'r> fn([&'r Datum; N], &Call) -> Value<'r>,
    ) -> Self {
        let of: &'static Description = self.object.records.expect("the rows are described");
        let (names, from) = (from, from.map(|name| of.declared(name)));
        let derived = self.fallible(signature, description, move |record, call| {
            let mut values = [&Datum::Null; N];
            for (value, field) in values.iter_mut().zip(from) {
                *value = record.value(field)?;
            }
            Ok(derive(values, call))
        });
        derived.reading(&names).with(|derived| {
            let guarded = from.into_iter().filter(|it| it.is_served && !it.is_required);
            derived
                .gives_away
                .extend(guarded.filter(|_| derived.signature.ty.nullable).map(|it| it.coordinate));
        })
    }

    /// For the field that was added last: these are always read for it.
    pub fn reading(self, names: &[&str]) -> Self {
        let of: &'static Description = self.object.records.expect("the rows are described");
        self.with(|it| {
            it.reads = it.reads | names.iter().map(|name| of.declared(name).alone()).collect()
        })
    }

    fn described(self, field: &'static Field, model: &'static Model) -> Self {
        let (name, doc, mark) = (field.name, field.doc, if field.is_required { "!" } else { "" });
        let signature = lasting(format!("{name}: {}{mark}", output_type(field, model)));
        let defined = match (field.kind, &field.source) {
            (Kind::Reference { to, .. }, Source::Column { .. }) => {
                self.batched(signature, doc, move |call, rows| async move {
                    referred(&call, ids_in(&rows, field)?, to).await
                })
            }
            (Kind::Users { .. }, _) => {
                self.batched(signature, doc, move |call, rows| listed_users(call, rows, field))
            }
            (Kind::Children { of, by, rule }, _) => {
                self.list_under(model, name, doc, Under { of, by: model[of].declared(by), rule })
            }
            (Kind::File, _) => self.fallible(signature, doc, |record, _| {
                let file =
                    Attachment::in_field(record.id(), field.coordinate, record.value(field)?);
                Ok(file.map(object).into())
            }),
            _ => self.fallible(signature, doc, |record, _| Ok(answer(field, record.value(field)?))),
        };
        defined.giving_away(field.gives_away).with(|it| {
            it.reads = it.reads | field.alone();
            it.provenance = field.declared.map_or(it.provenance, |_| Provenance::Declared);
        })
    }
}

fn ids_in<'r>(rows: &'r [Arc<Record>], field: &Field) -> Result<Vec<&'r [Uuid]>> {
    rows.iter().map(|row| Ok(row.value(field)?.ids())).collect()
}

/// One that the caller may not see is null.
pub(super) async fn referred(call: &Call, ids: Vec<&[Uuid]>, to: Type) -> Values {
    let found = call.scope.find_referred(to, &ids.concat(), call.fields(to)).await?;
    Ok(ids.iter().map(|id| id.first().and_then(|id| found.get(id)).cloned().into()).collect())
}

/// By name. One that the caller may not see is left out.
async fn listed_users(call: Call, rows: Vec<Arc<Record>>, field: &Field) -> Values {
    let ids = ids_in(&rows, field)?;
    // Many rows can share one long list, and each gets a copy of its own.
    let entries: usize = ids.iter().map(|ids| ids.len()).sum();
    call.scope.budget().afford(Cost::HeldBytes, entries * BYTES_PER_LISTED_USER)?;
    let lists = call.scope.listed_users(&ids, call.fields(USER)).await?;
    Ok(lists.into_iter().map(Value::list).collect())
}
