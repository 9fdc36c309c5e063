//! Why a row is visible or hidden: by the built-in rule, and by `read` on it and on each parent.

use std::sync::Arc;

use anyhow::Result;
use uuid::Uuid;

use crate::policy::analysis::reasons;
use crate::policy::{Facts, Permission, Reach, Rule};
use crate::store::model::{Description, Fields, Record, USER};
use crate::store::{Scope, Store};

/// What the scope says of a table, and of one row in it.
pub struct Lookup {
    pub condition: String,
    /// If it is visible.
    pub row: Option<Arc<Record>>,
}

pub async fn look_up(scope: &Scope, type_name: &str, id: Uuid) -> Result<Option<Lookup>> {
    let Some(of) = scope.model().named(type_name) else { return Ok(None) };
    let fields = Fields::ALL;
    let (condition, row) = if of.key == USER && !scope.access().has(Permission::PlatformView) {
        (scope.rule_of_related_users(), scope.related_users(&[id], fields).await?.remove(&id))
    } else {
        (scope.rule_of(of.key), scope.find(of.key, id, fields).await?)
    };
    Ok(Some(Lookup { condition, row }))
}

/// A paragraph for the row, and then one for each of its parents.
pub async fn describe(
    store: &Store,
    scope: &Scope,
    type_name: &str,
    mut id: Option<Uuid>,
) -> Result<Vec<String>> {
    let Some(of) = scope.model().named(type_name) else { return Ok(Vec::new()) };
    let (access, mut lines) = (scope.access(), Vec::new());
    for level in scope.model().chain(of.key) {
        let (mut visible, mut stored) = (None, None);
        if let Some(id) = id {
            visible = look_up(scope, level.name, id).await?.map(|it| it.row.is_some());
            stored = store.inspect(scope, level, id).await?;
        }
        let facts = stored.as_ref().map(|it| it.facts(&scope.caller)).transpose()?;
        let read = &access.policy.rows(level.name).read;
        let summary = match (visible, facts) {
            (_, Some(facts)) if !access.meets(read, facts) => {
                "hidden: `read` does not hold".to_owned()
            }
            (Some(false), Some(_)) if level.record.is_some() => "hidden with its parent".to_owned(),
            _ => summary(scope, level, visible),
        };
        lines.push(match (level.key == of.key, id) {
            (true, _) => format!("row:     {summary}"),
            (false, Some(id)) => format!("parent:  {} {id}, {summary}", level.name),
            (false, None) => format!("parent:  {summary}"),
        });
        let deciding = level.reach.into_iter().flat_map(|it| it.deciding).copied();
        let mut why =
            reasons(access, &Rule::Any(deciding.map(Rule::Permission).collect()), Facts::ANY_ROW);
        if read.can_deny() {
            why.push(format!("{}.read needs {read}", level.name));
            why.extend(reasons(access, read, facts.unwrap_or(Facts::ANY_ROW)));
        }
        lines.extend(why.iter().map(|it| format!("         {it}")));
        let parent = level.parent().zip(stored.as_ref());
        match (id, parent) {
            (Some(_), Some(((field, _), row))) => id = row.value(field)?.id(),
            (Some(_), None) => break,
            (None, _) => {}
        }
    }
    Ok(lines)
}

fn summary(scope: &Scope, of: &Description, visible: Option<bool>) -> String {
    let (name, access) = (of.name, scope.access());
    let tie = of.reach.filter(|_| access.root_reach(name) == Some(Reach::Own)).map(|it| it.tie);
    match (visible, tie) {
        _ if access.type_reach(name) == Some(Reach::Nothing) => format!("they can see no {name}"),
        (Some(true), Some(tie)) => format!("visible: they are {tie}"),
        (Some(false), Some(tie)) => {
            format!("hidden: they are not {tie}, or it is not in their company")
        }
        (None, Some(tie)) => format!("they see a {name} only if they are {tie}"),
        (Some(true), None) => "visible".to_owned(),
        (Some(false), None) => "hidden: it is not in their company, or does not exist".to_owned(),
        (None, None) => format!("each {name} that meets the condition below"),
    }
}
