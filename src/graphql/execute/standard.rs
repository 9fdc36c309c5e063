//! Runs a plan on async-graphql's executor, which asks for one field of one row at a time.
//!
//! The loader's key is a field of a whole level, so the first row to ask loads for all its siblings.
//! Batches thus follow the shape of the query, and never the timing of its futures.

use std::collections::HashMap;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex, PoisonError};

use async_graphql::QueryPathSegment;
use async_graphql::dynamic::{DynamicRequestExt, FieldFuture, FieldValue, ResolverContext};
use dataloader::BatchFn;
use dataloader::cached::Loader;

use super::column::{Cell, Column, Guarded, Level};
use super::report::Report;
use super::{Engine, json, rewrite};
use crate::error::{Error, Result};
use crate::graphql::define::{Context, Value};
use crate::graphql::refusal::{Refusal, Step};
use crate::graphql::request::Plan;

/// About what the executor holds for one value, besides its text.
const BYTES_PER_VALUE: usize = 200;

/// What one operation's resolvers share.
struct Run {
    context: Arc<Context>,
    columns: Loader<ColumnKey, Arc<Loaded>, LoadColumns>,
    report: Mutex<Report>,
}

/// The parent value that the executor hands to a resolver.
struct Parent {
    level: Arc<Level>,
    row: usize,
}

#[derive(Clone)]
struct ColumnKey(Arc<Level>, Arc<Guarded>);

struct Loaded {
    column: Column,
    children: Vec<Arc<Level>>,
}

struct LoadColumns;

impl BatchFn<ColumnKey, Arc<Loaded>> for LoadColumns {
    async fn load(&mut self, keys: &[ColumnKey]) -> HashMap<ColumnKey, Arc<Loaded>> {
        let mut loaded = Vec::with_capacity(keys.len());
        for key @ ColumnKey(level, field) in keys {
            let mut column = field.column(level).await;
            let children = column.children.drain(..).map(Arc::new).collect();
            loaded.push((key.clone(), Arc::new(Loaded { column, children })));
        }
        loaded.into_iter().collect()
    }
}

pub async fn execute(
    engine: &Engine,
    plan: &Plan,
    root: Level,
    report: &mut Report,
    out: &mut Vec<u8>,
) {
    let (scope, context) = (root.scope.clone(), report.context.clone());
    let columns = Loader::new(LoadColumns).with_yield_count(0);
    let run =
        Arc::new(Run { context: context.clone(), columns, report: Mutex::new(report.take()) });
    let parent = FieldValue::owned_any(Parent { level: Arc::new(root), row: 0 });
    let request = rewrite::request(plan).data(run.clone()).root_value(parent);
    let response = engine.runner.execute(request).await;
    *report = run.report.lock().unwrap_or_else(PoisonError::into_inner).take();

    let written = serde_json::to_writer(&mut *out, &response.data).map_err(Error::internal);
    let failure = match response.errors.first() {
        Some(_) if report.has_stopped() => None,
        Some(error) => Some(Error::internal(&error.message)),
        None if out.len() > scope.max_bytes() => Some(Error::ResponseTooLarge(scope.max_bytes())),
        None => written.err(),
    };
    if let Some(error) = failure {
        report.stop(Refusal::of(&error, scope.access(), context.language, context.request_id));
    }
}

/// The resolver of every field.
pub fn resolve(resolver: ResolverContext<'_>) -> FieldFuture<'_> {
    FieldFuture::new(async move {
        let run = resolver.ctx.data::<Arc<Run>>()?;
        let Parent { level, row } = resolver.parent_value.try_downcast_ref()?;
        let key = &resolver.ctx.item.node.response_key().node;
        let planned = level.selection.fields.iter().find(|field| field.key == *key);
        let field = Arc::new(
            planned
                .and_then(|it| Guarded::new(level, it, &run.context))
                .ok_or("a field is not in the plan")?,
        );
        match run.value(level, *row, &field).await {
            Ok(value) => Ok(value),
            // The library would null the parent. We keep the error ourselves, and give it a null.
            Err(error) => {
                let mut report = run.report.lock().unwrap_or_else(PoisonError::into_inner);
                let noted = report.failed(&field, level.is_root, error, || path(&resolver));
                noted.map(|()| None).map_err(|_| "stopped".into())
            }
        }
    })
}

impl Run {
    async fn value(
        &self,
        level: &Arc<Level>,
        row: usize,
        field: &Arc<Guarded>,
    ) -> Result<Option<FieldValue<'static>>> {
        if field.is_direct() {
            return leaf(field, &field.read(&*level.rows[row])?);
        }
        let loaded = self.columns.try_load(ColumnKey(level.clone(), field.clone())).await;
        let loaded = loaded.map_err(Error::internal)?;
        complete(field, loaded.column.cell(row)?, &loaded.children)
    }
}

fn complete(
    field: &Guarded,
    cell: &Cell,
    children: &[Arc<Level>],
) -> Result<Option<FieldValue<'static>>> {
    match cell {
        Cell::Leaf(value) => leaf(field, value),
        Cell::Object { child, row } => {
            let (level, object) = (children[*child].clone(), children[*child].selection.object);
            field.call.scope.charge(BYTES_PER_VALUE * (1 + level.selection.fields.len()))?;
            let value = FieldValue::owned_any(Parent { level, row: *row });
            Ok(Some(if children.len() > 1 { value.with_type(object.name.as_str()) } else { value }))
        }
        Cell::List(items) => {
            let items = items
                .iter()
                .map(|item| Ok(complete(field, item, children)?.unwrap_or(FieldValue::NULL)));
            Ok(Some(FieldValue::list(items.collect::<Result<Vec<_>>>()?)))
        }
    }
}

fn leaf(field: &Guarded, value: &Value) -> Result<Option<FieldValue<'static>>> {
    let mut text = Vec::new();
    json::write(value, &mut text);
    field.call.scope.charge(text.len())?;
    let value: Option<async_graphql::Value> =
        serde_json::from_slice(&text).map_err(Error::internal)?;
    Ok(value.map(FieldValue::value))
}

fn path(resolver: &ResolverContext) -> Vec<Step> {
    let nodes = std::iter::successors(resolver.ctx.path_node.as_ref(), |node| node.parent);
    let steps = nodes.map(|node| match node.segment {
        QueryPathSegment::Name(key) => Step::Key(key.to_owned()),
        QueryPathSegment::Index(index) => Step::Index(index),
    });
    let mut steps: Vec<_> = steps.collect();
    steps.reverse();
    steps
}

impl ColumnKey {
    /// The loader keeps its keys, so neither address can be used again while it lives.
    fn identity(&self) -> (usize, usize) {
        (Arc::as_ptr(&self.0).addr(), Arc::as_ptr(&self.1.call.field).addr())
    }
}

impl PartialEq for ColumnKey {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for ColumnKey {}

impl Hash for ColumnKey {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

impl fmt::Debug for ColumnKey {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.1.definition.coordinate)
    }
}
