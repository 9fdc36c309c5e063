//! Which rows a list has, and in what order.

use std::collections::HashMap;

use uuid::Uuid;

use super::rules::{self, Sight};
use super::{Criterion, Order, Page, PageRequest, Rows};
use crate::error::Result;
use crate::policy::Reach;
use crate::store::Scope;
use crate::store::db::Sql;
use crate::store::model::{Description, Field, Sort, Type};

/// What a caller asks of a list, besides the page.
#[derive(Default)]
pub struct ListRequest<'a> {
    pub criteria: Vec<Criterion<'a>>,
    /// With whether it descends.
    pub sort: Option<(&'static Sort, bool)>,
}

/// The rows of a type whose field `by` refers to a row in hand.
#[derive(Clone, Copy)]
pub struct Under {
    pub of: Type,
    pub by: &'static Field,
    /// Their rule under each key `k.id`, if that is cheaper than their type's own.
    pub rule: Option<fn(Sight) -> String>,
}

pub(super) struct Listing {
    pub of: &'static Description,
    pub sql: Sql,
    /// The table of parents, whose ids the condition calls `k.id`.
    pub parents: Option<String>,
    pub condition: String,
    pub order: Order,
}

impl Scope {
    pub async fn list(
        &self,
        of: Type,
        list: &ListRequest<'_>,
        page: &PageRequest<'_>,
    ) -> Result<Page> {
        // Where no rule hides a parent, a page is found soonest in its own order, a row at a time.
        let parent = self.model()[of].parent().map(|(_, parent)| self.model()[parent].name);
        let sees_all = parent.is_some_and(|it| self.access().type_reach(it) == Some(Reach::All));
        let rows = if sees_all && !page.wants_total { Rows::One } else { Rows::Many };
        let rule = self.rule_for(&self.model()[of], rows);
        self.page(Listing::new(self, of, rule).narrowed_to(self, list)?, page).await
    }

    /// A page for each of these parents. An empty one may be missing.
    pub async fn children(
        &self,
        under: Under,
        parents: &[Uuid],
        list: &ListRequest<'_>,
        page: &PageRequest<'_>,
    ) -> Result<HashMap<Uuid, Page>> {
        let child = &self.model()[under.of];
        let is_by_parent = child.record.is_some()
            && child.parent().is_some_and(|(field, _)| field.place == under.by.place);
        // A few records refer to each key, so it is cheapest to probe for their parents.
        let rows = if child.record.is_some() { Rows::One } else { Rows::Many };
        let rule = match under.rule {
            Some(under_key) => under_key(self.sight()),
            None if is_by_parent => rules::records_of_key(self.sight(), child, under.by),
            None => format!("{} AND {} = k.id", self.rule_for(child, rows), under.by.sql),
        };
        let mut listing = Listing::new(self, under.of, rule).narrowed_to(self, list)?;
        listing.parents = Some(listing.sql.keys(parents));
        self.pages(listing, page).await
    }
}

impl Listing {
    /// A listing starts from a row rule, and can only be narrowed.
    pub fn new(scope: &Scope, of: Type, rule: impl Into<String>) -> Self {
        let of = &scope.model()[of];
        Self { of, sql: scope.sql(), parents: None, condition: rule.into(), order: of.order }
    }

    pub fn narrow(&mut self, condition: impl FnOnce(&mut Sql) -> String) {
        self.condition = format!("{} AND {}", self.condition, condition(&mut self.sql));
    }

    /// Filtering or sorting by a denied field is refused like the field.
    pub fn narrowed_to(mut self, scope: &Scope, list: &ListRequest) -> Result<Self> {
        if let Some((sort, descending)) = list.sort {
            let field = self.of.field(sort.field)?;
            scope.access().require_on_every_row(field.coordinate, self.of.any_row())?;
            self.order = Order { descending, ..sort.order };
        }
        self.filter(scope, &list.criteria).map(|()| self)
    }
}
