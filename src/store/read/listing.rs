//! Which rows a list has, and in what order.

use uuid::Uuid;

use super::cursor::Order;
use crate::error::Result;
use crate::input;
use crate::policy::Facts;
use crate::store::Scope;
use crate::store::db::Sql;
use crate::store::fold::fold;

pub(super) struct Listing {
    pub sql: Sql,
    /// The table of parents, whose ids the condition calls `k.id`.
    pub parents: Option<String>,
    pub condition: String,
    pub order: Order,
}

impl Listing {
    /// A listing starts from a row rule, and can only be narrowed.
    pub fn new(scope: &Scope, rule: impl Into<String>, order: Order) -> Self {
        Self { sql: scope.sql(), parents: None, condition: rule.into(), order }
    }

    pub fn under(mut self, parents: &[Uuid]) -> Self {
        self.parents = Some(self.sql.keys(parents));
        self
    }

    pub fn narrow(&mut self, condition: impl FnOnce(&mut Sql) -> String) {
        self.condition = format!("{} AND {}", self.condition, condition(&mut self.sql));
    }

    /// Looks in those of the `(field, column)` pairs that the caller may read on every row.
    pub fn search(
        &mut self,
        scope: &Scope,
        text: Option<&str>,
        rows: Facts,
        places: &[(&str, &str)],
    ) -> Result<()> {
        let Some(text) = input::optional_text("search", text)? else { return Ok(()) };
        self.narrow(|sql| {
            let needle = sql.bind(fold(&text));
            let readable =
                places.iter().filter(|(field, _)| scope.access().allows_field(field, rows));
            let tests = readable.map(|(_, column)| sql.contains(column, &needle));
            format!("({})", tests.chain(["FALSE".to_owned()]).collect::<Vec<_>>().join(" OR "))
        });
        Ok(())
    }
}
