//! One decision and its reasons, for `policy explain` and for the page that compares callers.
//! It asks the evaluator and the scope that the server asks. It also tells of rows that the caller
//! may not see, so no route of `serve` leads here.

mod caller;
mod controls;
mod field;
mod rows;

use anyhow::Result;
use uuid::Uuid;

use crate::policy::analysis::Subject;
use crate::store::{Scope, Store};

/// `id` names the row. With `company`, the caller's other memberships are left out.
pub async fn explain(
    store: &Store,
    scope: &Scope,
    subject: Subject<'_>,
    id: Option<Uuid>,
    company: Option<Uuid>,
) -> Result<String> {
    let mut lines = match subject {
        Subject::Field(it) => field::explain(store, scope, it, id).await?,
        Subject::Route(path) => controls::route(store, scope, path, id).await?,
        Subject::Permission(it) => controls::permission(scope.access(), it, id)?,
    };
    // The seats are read on another connection, which nobody may wait for with one in hand.
    scope.release_connection().await;
    let mut seats = store.seats_of(scope.caller.user_id.unwrap_or_default()).await?;
    seats.retain(|seat| company.is_none_or(|id| id == seat.company_id));
    // The verdict stays the first line.
    lines.splice(1..1, caller::describe(scope, &seats).await?);
    Ok(lines.join("\n") + "\n")
}
