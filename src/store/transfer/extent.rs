//! Which rows an export holds: all, or what is one company's.

use std::collections::BTreeSet;

use anyhow::Result;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect, QueryTrait, Select};
use uuid::Uuid;

use crate::store::db::Link;
use crate::store::model::{Description, Field, Kind, Model, Source, USER};

#[derive(Clone, Copy)]
pub enum Extent {
    Everything,
    /// With `has_credentials`, its members can sign in elsewhere as they do here.
    Company {
        id: Uuid,
        has_credentials: bool,
    },
}

impl Extent {
    pub(super) fn company(self) -> Option<Uuid> {
        if let Self::Company { id, .. } = self { Some(id) } else { None }
    }

    /// Of a table that has its company's id in this column.
    pub(super) fn rows<E: EntityTrait>(self, company: E::Column) -> Select<E> {
        E::find().apply_if(self.company(), |rows, id| rows.filter(company.eq(id)))
    }

    /// Of a table whose rows belong to the company of their `parent`.
    pub(super) fn rows_under<E: EntityTrait, P: EntityTrait>(
        self,
        parent: E::Column,
        [id, company]: [P::Column; 2],
    ) -> Select<E> {
        let parents = self.rows::<P>(company).select_only().column(id).into_query();
        E::find().apply_if(self.company(), |rows, _| rows.filter(parent.in_subquery(parents)))
    }
}

/// A company's members, and in order all the users that are members or that a row of it refers to.
pub async fn users_of(
    link: &Link,
    model: &Model,
    company: Uuid,
) -> Result<(BTreeSet<Uuid>, Vec<Uuid>)> {
    let ids = async |query: &str| {
        link.rows(&link.sql().with(company).text(query), |row| row.get::<Option<Uuid>>(0)).await
    };
    let members = ids("SELECT user_id FROM memberships WHERE company_id = $1").await?;
    let members = BTreeSet::from_iter(members.into_iter().flatten());
    let mut all = members.clone();
    for of in model.types() {
        for query in of.fields.iter().filter_map(|field| users_in(of, field)) {
            all.extend(ids(&query).await?.into_iter().flatten());
        }
    }
    Ok((members, all.into_iter().collect()))
}

/// A query for the users that a field holds in the company `$1`, if it holds any.
fn users_in(of: &Description, field: &Field) -> Option<String> {
    let Description { from, alias, .. } = *of;
    let source = match (field.kind, &field.source) {
        (Kind::Reference { to: USER }, Source::Column { .. }) => {
            format!("{} FROM {from}", field.sql)
        }
        (Kind::Users { .. }, Source::Links { table, owner }) => {
            format!("x.user_id FROM {from} JOIN {table} x ON x.{owner} = {alias}.id")
        }
        _ => return None,
    };
    Some(format!("SELECT DISTINCT {source} WHERE {alias}.company_id = $1"))
}
