//! Collects a response's errors. This is where a denial is explained or concealed.

use std::sync::Arc;

use super::column::Guarded;
use crate::error::Error;
use crate::graphql::define::Context;
use crate::graphql::refusal::{Refusal, Step};
use crate::policy::DenialReason;

/// About what an error takes, in memory and in the response.
const BYTES_PER_ERROR: usize = 400;

pub struct Report {
    pub context: Arc<Context>,
    refusals: Vec<Refusal>,
    /// An error that no null can stand for. The response then has no data.
    fatal: Option<Refusal>,
    data_start: usize,
    /// The cause that was logged last, so that one failed batch is not logged for each row.
    last_cause: Option<(Arc<str>, Refusal)>,
}

/// The operation cannot go on.
pub struct Stopped;

impl Report {
    /// Opens the response, up to where its data goes.
    pub fn new(context: Arc<Context>, out: &mut Vec<u8>) -> Self {
        out.extend_from_slice(b"{\"data\":");
        Self { context, refusals: Vec::new(), fatal: None, data_start: out.len(), last_cause: None }
    }

    /// Notes that a field failed. If this is `Ok`, the field is null and its siblings are whole.
    pub fn failed(
        &mut self,
        field: &Guarded,
        is_root: bool,
        error: Error,
        path: impl FnOnce() -> Vec<Step>,
    ) -> Result<(), Stopped> {
        let (scope, nullable) = (&field.call.scope, field.definition.signature.ty.nullable);
        let mut error = error;
        if let Error::Denied(denial) = &error {
            let (role, needs) = (denial.role.map(entity::Named::name), &denial.needs);
            let (request_id, field) = (self.context.request_id, &field.definition.coordinate);
            tracing::debug!(%request_id, %field, role, %needs, reason = ?denial.reason, "denied");
            if denial.reason == DenialReason::Forbidden && scope.access().conceals(scope.operation)
            {
                if nullable && !(is_root && scope.operation.starts_with("Mutation.")) {
                    return Ok(());
                }
                error = Error::NotFound;
            }
        }
        if let Err(too_large) = scope.charge(BYTES_PER_ERROR) {
            error = too_large;
        }
        let mut refusal = self.refusal(field, &error);
        if matches!(error, Error::ResponseTooLarge(_)) {
            self.fatal.get_or_insert(refusal);
            return Err(Stopped);
        }
        refusal.locations = vec![field.call.field.position];
        refusal.path = path();
        if nullable {
            self.refusals.push(refusal);
            return Ok(());
        }
        self.fatal.get_or_insert(refusal);
        Err(Stopped)
    }

    fn refusal(&mut self, field: &Guarded, error: &Error) -> Refusal {
        let fresh = || {
            Refusal::of(error, field.call.access(), self.context.language, self.context.request_id)
        };
        let (Error::Internal(cause) | Error::Unavailable(cause)) = error else { return fresh() };
        let known = self.last_cause.take().filter(|(last, _)| last == cause);
        let refusal = known.map_or_else(fresh, |(_, refusal)| refusal);
        self.last_cause.insert((cause.clone(), refusal)).1.clone()
    }

    pub fn has_stopped(&self) -> bool {
        self.fatal.is_some()
    }

    pub fn stop(&mut self, refusal: Refusal) {
        self.fatal.get_or_insert(refusal);
    }

    /// The errors in the order of their paths, which does not depend on the executor.
    pub fn close(mut self, out: &mut Vec<u8>) -> Vec<Refusal> {
        if let Some(fatal) = self.fatal {
            out.truncate(self.data_start);
            out.extend_from_slice(b"null");
            return vec![fatal];
        }
        self.refusals.sort_by(|a, b| a.path.cmp(&b.path));
        self.refusals
    }

    pub fn take(&mut self) -> Self {
        let empty = Self {
            context: self.context.clone(),
            refusals: Vec::new(),
            fatal: None,
            last_cause: None,
            ..*self
        };
        std::mem::replace(self, empty)
    }
}
