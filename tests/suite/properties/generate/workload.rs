//! The operations that one actor sends: a sweep over everything, and random ones.

use serde_json::{Map, Value, json};

use super::query::Writer;
use super::records::WORDS;
use super::style::Style;
use super::{Cursor, Query, Random};
use crate::policy::{Field, Schema, named};
use crate::properties::world::{Actor, World};

pub struct Workload<'a> {
    pub schema: &'a Schema,
    pub random: &'a Random,
    pub actor: &'a Actor,
    /// Where ids come from.
    pub worlds: &'a [&'a World],
    pub cursors: &'a [Cursor],
}

impl Workload<'_> {
    /// The sweep, and then `count` random queries.
    pub fn queries(&self, count: usize) -> Vec<Query> {
        let mut queries = self.sweep();
        queries.extend((0..count).map(|_| self.random_query()));
        queries
    }

    /// Leaves nothing to chance: every field of every list, every search word, a cursor, every id.
    fn sweep(&self) -> Vec<Query> {
        let mut queries = Vec::new();
        for field in self.schema.fields("Query") {
            if Style::Everything.always_selects(field) {
                queries.push(self.ask(field, [json!({})], Style::Everything));
            }
            let searches = WORDS.map(|word| json!({ "search": word }));
            let filters = WORDS.map(|word| json!({ "filter": { "search": word } }));
            for argument in &field.arguments {
                match argument.name.as_str() {
                    "search" => queries.push(self.ask(field, searches.clone(), Style::Totals)),
                    "filter" => queries.push(self.ask(field, filters.clone(), Style::Totals)),
                    _ => {}
                }
            }
        }
        let with_next_row = self.cursors.windows(2).find(|pair| pair[0].list == pair[1].list);
        if let Some([Cursor { list, text, order, .. }, _]) = with_next_row {
            let field = self.schema.fields("Query").iter().find(|field| field.name == *list);
            let after = |field| self.ask(field, [json!({ "after": text })], Style::Everything);
            queries.extend(field.filter(|_| order.is_null()).map(after));
        }
        queries.push(self.every_node());
        queries
    }

    /// Asks `node` for each row in the actor's company, and for a sample of the others.
    pub fn every_node(&self) -> Query {
        let rows = self.worlds.iter().flat_map(|world| world.tables.values().flatten());
        let ids = rows
            .filter(|row| row["companyId"] == self.actor.company_id || self.random.percent(15))
            .filter_map(|row| Some(json!({ "id": row.get("id")? })));
        self.ask(self.schema.field("Query", "node"), ids, Style::Everything)
    }

    /// A mutation or subscription, which selects everything or at random.
    pub fn operation(&self, on: &str, field: &Field, arguments: &Value, in_full: bool) -> Query {
        let (style, depth) = if in_full { (Style::Everything, 1) } else { (Style::Random, 2) };
        // These only wrap what the answer is about.
        let wrappers = match named(&field.ty) {
            "Session" => 2,
            "Viewer" | "SentInvitation" | "ProjectChange" => 1,
            _ => 0,
        };
        Writer::new(self, style).single(on, field, arguments, depth + wrappers)
    }

    /// Each subscription, and again limited to the project if it can be.
    pub fn subscriptions(&self, project_id: &Value) -> Vec<Query> {
        let mut all = Vec::new();
        for field in self.schema.fields("Subscription") {
            all.push(self.operation("Subscription", field, &json!({}), self.random.percent(75)));
            if field.arguments.iter().any(|argument| argument.name == "projectId") {
                all.push(self.operation(
                    "Subscription",
                    field,
                    &json!({ "projectId": project_id }),
                    false,
                ));
            }
        }
        all
    }

    /// One query that calls a top-level field once for each set of arguments.
    fn ask(&self, field: &Field, calls: impl IntoIterator<Item = Value>, style: Style) -> Query {
        let mut writer = Writer::new(self, style);
        let roots = (calls.into_iter())
            .map(|call| serde_json::from_value::<Map<_, _>>(call).unwrap())
            .map(|arguments| writer.field("Query", field, arguments, 1, false))
            .collect();
        writer.finish(roots)
    }

    fn random_query(&self) -> Query {
        let weight = |field: &Field| match field.name.as_str() {
            "projects" | "messages" => 8,
            "clients" | "viewer" | "node" | "project" => 3,
            _ => 1,
        };
        let fields = self.schema.fields("Query").iter();
        let fields: Vec<_> = fields.flat_map(|field| vec![field; weight(field)]).collect();
        let mut writer = Writer::new(self, Style::Random);
        let roots = (0..=self.random.below(3))
            .map(|_| *self.random.pick(&fields))
            .map(|field| writer.field("Query", field, self.arguments(field), 2, false))
            .collect();
        writer.finish(roots)
    }
}
