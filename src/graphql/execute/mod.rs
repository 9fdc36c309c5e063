//! Runs a plan. Both executors get every value from [`column`], where the guard is.
//!
//! `standard` is async-graphql's, and runs mutations and introspection. `planned` runs queries and
//! events a level at a time and writes JSON as it goes. A property test holds them to the same bytes.

mod column;
mod engine;
mod guard;
mod json;
mod planned;
mod report;
mod rewrite;
mod standard;

use std::sync::Arc;

use async_graphql::parser::types::OperationType;

use super::define::{Context, Row};
use super::refusal::{Refusal, write_refusals};
use super::request::Plan;
use crate::store::Scope;
use column::Level;
pub use engine::Engine;
use report::Report;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Executor {
    Planned,
    Standard,
}

impl Engine {
    /// Appends the operation's response to `out`, and returns the errors in it.
    pub async fn execute(
        &self,
        plan: &Plan,
        scope: Scope,
        context: &Arc<Context>,
        out: &mut Vec<u8>,
    ) -> Vec<Refusal> {
        let level =
            Level { scope, selection: plan.root.clone(), rows: vec![Arc::new(())], is_root: true };
        let is_plain_query =
            plan.operation_type == OperationType::Query && plan.introspection.is_none();
        // The library cannot put a null into a list of objects, as `_entities` has to.
        let prefers_planned = self.executor == Executor::Planned || plan.root.has("_entities");
        let mut report = Report::new(context.clone(), out);
        if is_plain_query && prefers_planned {
            let tree = planned::load(level, context).await;
            planned::write(&tree, &mut report, out);
        } else {
            Box::pin(standard::execute(self, plan, level, &mut report, out)).await;
        }
        finish(report, out)
    }

    /// The response of a subscription to one event. `None` if the subscriber gets nothing of it.
    pub async fn execute_event(
        &self,
        plan: &Plan,
        event: Row,
        scope: Scope,
        context: &Arc<Context>,
    ) -> Option<(Vec<u8>, Vec<Refusal>)> {
        let level = Level { scope, selection: plan.root.clone(), rows: vec![event], is_root: true };
        let tree = planned::load(level, context).await;
        if tree.is_silent() {
            return None;
        }
        let mut out = Vec::new();
        let mut report = Report::new(context.clone(), &mut out);
        planned::write(&tree, &mut report, &mut out);
        let refusals = finish(report, &mut out);
        Some((out, refusals))
    }
}

fn finish(report: Report, out: &mut Vec<u8>) -> Vec<Refusal> {
    let refusals = report.close(out);
    if !refusals.is_empty() {
        out.extend_from_slice(b",\"errors\":");
        write_refusals(&refusals, out);
    }
    out.push(b'}');
    refusals
}
