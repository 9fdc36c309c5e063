//! Runs a plan, one root field after the other. Both executors get every value from [`column`],
//! where the guard is.
//!
//! `planned` runs a level at a time and writes JSON as it goes. `standard` is async-graphql's.
//! A property test holds them to the same bytes.

mod column;
mod columns;
mod guard;
mod json;
mod output;
mod planned;
mod report;
mod rewrite;
mod standard;

use std::sync::Arc;

use async_graphql::dynamic;

use super::define::{Context, Row, Schema};
use super::library;
use super::refusal::{Refusal, Step};
use super::request::{Plan, Planned};
use crate::budget::Exceeded;
use crate::store::Scope;
use column::Level;
use output::Output;

/// Writing out this many values takes longer than a small request does.
const MANY_VALUES: usize = 5_000;

/// False if a non-null field has failed, so that the nearest nullable parent has to be null.
type Whole = bool;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Executor {
    Planned,
    Standard,
}

pub struct Engine {
    pub schema: &'static Schema,
    executor: Executor,
    standard: dynamic::Schema,
}

impl Engine {
    pub fn new(schema: &'static Schema, executor: Executor) -> anyhow::Result<Self> {
        let standard = library::schema(schema, standard::resolve)?;
        Ok(Self { schema, executor, standard })
    }

    /// Appends the operation's response to `body`, and returns the errors in it. If the budget runs
    /// out, the response has what was done; with nothing worth keeping, `body` is as it was.
    pub async fn execute(
        &self,
        plan: &Plan,
        scope: &Scope,
        context: &Arc<Context>,
        body: &mut Vec<u8>,
    ) -> Result<Vec<Refusal>, Exceeded> {
        let (budget, progress) = (scope.budget(), scope.progress());
        let (start, first_step) = (body.len(), progress.step());
        let root = Arc::new(root(plan, scope, Arc::new(())));
        let (mut out, mut whole) = (Output::open(body, budget), true);
        for (index, field) in plan.root.fields.iter().enumerate() {
            out.key(index, &field.key);
            let before = (out.bytes.len(), out.report.refusals.len(), progress.step());
            let running = async {
                budget.check_before_start()?;
                let whole = self.root_field(plan, &root, field, context, &mut out).await?;
                out.charge().map(|()| whole)
            };
            let exceeded = match budget.in_time(running).await {
                Ok(is_whole) => {
                    whole &= is_whole;
                    let own = out.report.refusals[before.1..].iter_mut();
                    own.filter(|it| it.path.len() == 1)
                        .for_each(|it| it.committed = progress.has_committed_after(before.2));
                    continue;
                }
                Err(exceeded) => exceeded,
            };
            if !(progress.has_committed_after(first_step) || (exceeded.is_time() && index > 0)) {
                body.truncate(start);
                return Err(exceeded);
            }
            let Some(definition) = field.definition else {
                // `__typename` costs nothing, and cannot be null.
                out.replace_from(before.0, &plan.root.object.name.as_str().into());
                continue;
            };
            out.null_from(before.0);
            out.report.refusals.truncate(before.1);
            let mut refusal = Refusal::from(exceeded).at(field.position);
            refusal.path = vec![Step::Key(field.key.to_string())];
            refusal.committed = progress.has_committed_after(before.2);
            out.report.refusals.push(refusal);
            whole &= definition.signature.ty.nullable;
        }
        Ok(out.close(whole))
    }

    async fn root_field(
        &self,
        plan: &Plan,
        root: &Arc<Level>,
        field: &Arc<Planned>,
        context: &Arc<Context>,
        out: &mut Output<'_>,
    ) -> Result<Whole, Exceeded> {
        // The library keeps the names of introspection and federation for itself.
        let can_be_standard = field.definition.is_some_and(|it| it.has_rule);
        if can_be_standard && self.executor == Executor::Standard {
            let request = rewrite::request(plan.operation_type, field);
            return Box::pin(standard::run(&self.standard, request, root, field, context, out))
                .await;
        }
        let loaded = planned::load(root, field, context).await?;
        planned::write(root, field, loaded, out).await
    }

    /// The response of a subscription to one event. `None` if the subscriber gets nothing of it.
    pub async fn execute_event(
        &self,
        plan: &Plan,
        event: Row,
        scope: &Scope,
        context: &Arc<Context>,
    ) -> Result<Option<(Vec<u8>, Vec<Refusal>)>, Exceeded> {
        let (root, mut body) = (root(plan, scope, event), Vec::new());
        let Some(field) = plan.root.fields.first() else { return Ok(None) };
        let loaded = planned::load(&root, field, context).await?;
        if loaded.is_silent() {
            return Ok(None);
        }
        let mut out = Output::open(&mut body, scope.budget());
        out.key(0, &field.key);
        let whole = planned::write(&root, field, loaded, &mut out).await?;
        out.charge()?;
        let refusals = out.close(whole);
        Ok(Some((body, refusals)))
    }
}

fn root(plan: &Plan, scope: &Scope, row: Row) -> Level {
    Level { scope: scope.clone(), selection: plan.root.clone(), rows: vec![row], is_root: true }
}

/// For work that never waits. If it is long, its thread's other tasks move to another thread first.
async fn aside_if_large<T>(values: usize, work: impl Future<Output = T>) -> T {
    if values < MANY_VALUES {
        return work.await;
    }
    tokio::task::block_in_place(|| tokio::runtime::Handle::current().block_on(work))
}
