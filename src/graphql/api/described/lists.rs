//! A described type's lists: on Query, and under the rows that it refers to.

use std::collections::HashMap;
use std::sync::Arc;

use super::filters::searched;
use super::object::Values;
use crate::error::Result;
use crate::graphql::define::{Args, Call, ObjectBuilder, Schema, lasting, object};
use crate::store::model::{Description, Model, Record, Type, names};
use crate::store::{ListRequest, Under};

/// With the arguments of every list of this type.
fn signature(list: &str, of: &Description) -> &'static str {
    let name = of.name;
    let more = match (of.filters.is_empty(), of.fields.iter().any(|field| field.is_searched)) {
        (false, _) if of.sorts.is_empty() => format!(", filter: {name}Filter"),
        (false, _) => format!(", filter: {name}Filter, orderBy: {name}Order"),
        (true, true) => ", search: String".to_owned(),
        (true, false) => String::new(),
    };
    lasting(format!("{list}(PAGING{more}): {name}Connection"))
}

impl Schema {
    pub fn list(&mut self, name: &str, of: Type, doc: &str) {
        let description = &self.model[of];
        let signature = signature(name, description);
        let doc = match signature.contains("search: ") {
            true => format!("{doc} `search` looks {}", searched(description)),
            false => doc.to_owned(),
        };
        self.query().resolve(signature, lasting(doc), move |call| async move {
            call.scope.list(of, &call.list(of)?, &call.page()).await.map(object)
        });
    }

    /// Only a record has totals.
    pub fn list_and_totals_under(&mut self, host: Type, name: &'static str, under: Under) {
        let (model, of) = (self.model, &self.model[under.of]);
        let doc = lasting(format!(
            "Those whose `{}` it is, of those that the caller can see.",
            under.by.name
        ));
        let host = self.object::<Record>(model[host].name, "").list_under(model, name, doc, under);
        if of.record.is_some() {
            host.totals_under(of, name, under.by);
        }
    }
}

impl ObjectBuilder<'_, Record> {
    /// It counts as a filter on the reference that its rows are found by.
    pub(super) fn list_under(
        self,
        model: &Model,
        name: &str,
        doc: &'static str,
        under: Under,
    ) -> Self {
        self.batched(signature(name, &model[under.of]), doc, move |call, rows| {
            pages(call, rows, under)
        })
        .giving_away(&[under.by.coordinate])
    }
}

async fn pages(call: Call, rows: Vec<Arc<Record>>, under: Under) -> Values {
    let parents = Vec::from_iter(rows.iter().map(|row| row.id()));
    let pages = call.scope.children(under, &parents, &call.list(under.of)?, &call.page()).await?;
    let pages: HashMap<_, _> = pages.into_iter().map(|(id, page)| (id, Arc::new(page))).collect();
    Ok(parents.iter().map(|parent| pages.get(parent).cloned().unwrap_or_default().into()).collect())
}

impl Call {
    /// What this field's arguments ask of a list of this type.
    pub(in crate::graphql::api) fn list(&self, of: Type) -> Result<ListRequest<'_>> {
        let of = &self.scope.model()[of];
        let order: Args = self.args().optional("orderBy").unwrap_or_default();
        let sort = order
            .optional::<&str>("field")
            .and_then(|name| of.sorts.iter().find(|it| names::shouted(it.name) == name));
        let sort = sort.map(|sort| (sort, order.optional("direction") == Some("DESC")));
        Ok(ListRequest { criteria: self.criteria(of)?, sort })
    }
}
