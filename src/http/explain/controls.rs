//! Explains what a front end is told of a permission or a route. The verdict comes first.

use anyhow::{Context, Result, ensure};
use uuid::Uuid;

use super::rows::{describe, look_up};
use crate::input;
use crate::policy::analysis::reasons;
use crate::policy::{Access, ControlState, Facts, Language, Permission, Rule};
use crate::store::{Scope, Store};

pub fn permission(
    access: &Access,
    permission: Permission,
    id: Option<Uuid>,
) -> Result<Vec<String>> {
    let name = permission.name();
    ensure!(id.is_none(), "{name} is not about one row, so --id has no meaning");
    let verdict = match access.control(permission) {
        ControlState::Enabled => "allowed",
        ControlState::Disabled => "denied: the company is read-only",
        ControlState::Hidden => "denied: the permission is not held",
    };
    let why = reasons(access, &Rule::Permission(permission), Facts::ANY_ROW).concat();
    Ok(vec![verdict.to_owned(), format!("rule:    {why}")])
}

/// The row of a route with an `:id` is named in the path, or by `id`.
pub async fn route(
    store: &Store,
    scope: &Scope,
    path: &str,
    id: Option<Uuid>,
) -> Result<Vec<String>> {
    let access = scope.access();
    let found = access.profile().find_route(path);
    let (route, in_path) = found.with_context(|| access.profile().unknown_route(path))?;
    ensure!(
        id.is_none() || route.row.is_some(),
        "{path} is not about one row, so --id has no meaning"
    );
    let id = id.or((in_path != ":id").then(|| input::id(in_path)));

    let (mut is_hidden, mut rows) = (false, Vec::new());
    if let Some(type_name) = route.row.map(|row| row.type_name()) {
        let lookup = look_up(scope, type_name, id.unwrap_or_default()).await?;
        let visible = id.map(|_| lookup.is_some_and(|it| it.row.is_some()));
        is_hidden = visible == Some(false) || !access.reaches(type_name);
        rows = describe(store, scope, type_name, id).await?;
    }
    let redirect = access.decide_route(route, Language::En).redirect_to;
    let verdict = match (is_hidden, access.may_open(path), redirect) {
        (true, _, _) => "denied: the row is hidden or missing, so the page is not found".to_owned(),
        (_, true, _) => "allowed".to_owned(),
        (_, false, Some(to)) => format!("denied: the rule does not hold, so they are sent to {to}"),
        (_, false, None) => "denied: the rule does not hold, so the page is not found".to_owned(),
    };
    let head = [verdict, format!("rule:    {} needs {}", route.path, route.needs)];
    let why = reasons(access, &route.needs, Facts::ANY_ROW).into_iter();
    Ok(head.into_iter().chain(why.map(|it| format!("         {it}"))).chain(rows).collect())
}
