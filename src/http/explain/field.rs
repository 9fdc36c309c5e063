//! Explains a field or an operation. The verdict comes first.

use anyhow::{Result, ensure};
use entity::{Named, Role};
use uuid::Uuid;

use super::rows::{self, Lookup, look_up};
use crate::policy::analysis::reasons;
use crate::policy::{Act, DenialReason, Facts, FieldShape, Reach};
use crate::store::model::{Datum, Fields, MESSAGE, USER};
use crate::store::{
    Scope, Store, is_unfiled_by, takes_deletion_from, takes_edit_from, takes_transcript_from,
};

pub async fn explain(
    store: &Store,
    scope: &Scope,
    field: &FieldShape,
    id: Option<Uuid>,
) -> Result<Vec<String>> {
    let (access, name) = (scope.access(), field.coordinate.as_str());
    let is_operation = access.policy.ground(name).is_some();
    let type_name = if is_operation { target_type(scope, field) } else { field.type_name() };
    let lookup = look_up(scope, type_name, id.unwrap_or_default()).await?;
    ensure!(
        id.is_none() || lookup.is_some(),
        "{name} is not about one row, so --id has no meaning"
    );
    let row = lookup.as_ref().and_then(|lookup| lookup.row.as_deref());
    let facts = row.map(|row| row.facts(&scope.caller)).transpose()?;
    let role = row.and_then(|row| row.get("role").ok()?.choice::<Role>());
    let without_row = if type_name == "Viewer" { Facts::OWN_ROW } else { Facts::ANY_ROW };
    let (found, facts) = (facts.is_some(), facts.unwrap_or(without_row));

    let rule = access.policy.rule(name);
    let holds_on_row = match field.acts {
        Some((of, Act::Create)) if found && of != type_name => access.can_create(name, of, facts),
        Some((_, Act::Update | Act::Delete | Act::Call)) if found => access.can_act(name, facts),
        _ => true,
    };
    let denied = || access.denial(DenialReason::Forbidden, rule.clone());
    let depends_on_row = !found && !is_operation && !rule.conditions().is_empty();
    let permitted = if is_operation {
        access.require_operation(name, &[]).and(holds_on_row.then_some(()).ok_or_else(denied))
    } else if depends_on_row && access.could_meet(rule) {
        Ok(())
    } else {
        access.require_field(name, facts)
    };
    let sees_none = !is_operation && access.type_reach(type_name) == Some(Reach::Nothing);
    let is_hidden = sees_none || (id.is_some() && !found);
    let unmanaged = role.filter(|role| field.acts_on_a_role() && !access.manages(*role));
    let verdict = match (permitted.map_err(|denial| denial.reason), unmanaged) {
        (Err(DenialReason::NoActiveCompany | DenialReason::Unauthenticated), _) => {
            "denied: there is no active company".to_owned()
        }
        (Err(DenialReason::ReadOnly), _) => "denied: the company is read-only".to_owned(),
        (verdict, _) if is_hidden && (verdict.is_ok() || !is_operation) => {
            "denied: the row is hidden or missing".to_owned()
        }
        (Err(DenialReason::Forbidden), _) => "denied: the rule does not hold".to_owned(),
        (Ok(()), Some(role)) => format!("denied: they do not manage the role {}", role.name()),
        (Ok(()), None) => match own_condition(scope, name, id.unwrap_or_default()).await? {
            Some(obstacle) => format!("denied: {obstacle}"),
            None if depends_on_row && !access.meets_on_every_row(type_name, rule, facts) => {
                "allowed on some rows".to_owned()
            }
            None => "allowed".to_owned(),
        },
    };

    let mut lines = vec![verdict];
    lines.push(format!(
        "rule:    {name} needs {}",
        if rule.can_deny() { rule.to_string() } else { "nothing more".to_owned() }
    ));
    let row = if is_operation {
        Facts { own: false, managed: false, outside: false, ..facts }
    } else {
        facts
    };
    lines.extend(
        reasons(access, rule, row)
            .into_iter()
            .filter(|_| rule.can_deny())
            .map(|it| format!("         {it}")),
    );
    if let Some(Lookup { condition, .. }) = &lookup {
        lines.extend(rows::describe(store, scope, type_name, id).await?);
        let (company, user) = (scope.caller.company_id, scope.caller.user_id.unwrap_or_default());
        lines.push(format!("sql:     {condition}"));
        lines.push(format!(
            "         $1 = {}, $2 = {user}",
            company.map_or("NULL".to_owned(), |id| id.to_string())
        ));
    }
    Ok(lines)
}

/// What stops the few operations that ask more of their row than that it is visible.
async fn own_condition(scope: &Scope, operation: &str, id: Uuid) -> Result<Option<&'static str>> {
    let (caller, message) = (&*scope.caller, scope.find(MESSAGE, id, Fields::ALL).await?);
    Ok(match (operation, message, scope.find(USER, id, Fields::ALL).await?) {
        ("Mutation.setTranscript", Some(message), _)
            if !takes_transcript_from(&message, caller)? =>
        {
            Some("it is no voice message, or another's and they lack inbox:assign")
        }
        ("Mutation.confirmMessageAssignment", Some(message), _)
            if !is_unfiled_by(&message, caller)? =>
        {
            Some("it is not their own unfiled message")
        }
        ("Mutation.editMessage", Some(message), _) if !takes_edit_from(&message, caller)? => {
            Some("it is another's, or they could not post it now")
        }
        ("Mutation.deleteMessage", Some(message), _) if !takes_deletion_from(&message, caller)? => {
            Some("it is another's and they lack message:delete")
        }
        ("Query.projectDraft", Some(message), _) if *message.get("project")? != Datum::Null => {
            Some("it is not in the inbox")
        }
        ("Mutation.deleteUser", _, Some(user)) if caller.is(Some(user.id())) => {
            Some("nobody deletes themselves")
        }
        ("Mutation.deleteUser", _, Some(user))
            if caller.access.require_outranks(user.get("platformRole")?.choice()).is_err() =>
        {
            Some("deleting platform staff needs platform:manage")
        }
        _ => None,
    })
}

/// The type of the row that an operation's first id names.
fn target_type<'f>(scope: &Scope, operation: &'f FieldShape) -> &'f str {
    if let Some((name, Act::Call)) = operation.acts {
        return name;
    }
    if let Some(of) =
        operation.acts.and_then(|(of, _)| scope.model().named(of)).filter(|it| it.record.is_some())
    {
        let parent = of.shape.above.filter(|_| matches!(operation.acts, Some((_, Act::Create))));
        return parent.map_or(of.name, |(_, parent)| parent.name);
    }
    let name = operation.coordinate.rsplit('.').next().unwrap_or_default();
    match name {
        "deleteProject" | "projectStats" | "projectChanged" | "postMessage" | "postPhoto"
        | "postVoiceMessage" => "Project",
        "projectDraft" | "createProjectAndAssignMessage" | "deleteMessage" => "Message",
        "deleteInvitation" | "resendInvitation" => "Invitation",
        "deleteClient" => "Client",
        "removeMember" => "Member",
        "deleteUser" | "setPlatformRole" => "User",
        _ => operation.returns.trim_end_matches("Connection"),
    }
}
