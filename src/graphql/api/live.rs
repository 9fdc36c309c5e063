//! Subscriptions. An event carries ids, and each subscriber reads the rest through their own scope.

use std::sync::Arc;

use uuid::Uuid;

use super::described::Changed;
use super::viewer::Viewer;
use crate::error::Result;
use crate::graphql::define::{Call, Schema, Value, object};
use crate::policy::{Facts, Reach};
use crate::store::live::{Event, Topic};
use crate::store::model::{Fields, MESSAGE, PROJECT};

pub fn define(schema: &mut Schema) {
    let project = &schema.model[PROJECT];
    schema
        .object::<Changed>("ProjectChange", "A project was created, changed, staffed or deleted.")
        .value("projectId: ID!", "Which project.", |it| it.id.into())
        .value(
            "project: Project",
            "Null when it was deleted or the caller has just lost it.",
            |it| it.row.clone().into(),
        );
    schema
        .subscription()
        .on(
            "messagePosted(projectId: ID): Message!",
            "In one project, or with no id in everything that the caller can see.",
            |args| Topic::MessagePosted(args.optional("projectId")),
            message,
        )
        .on(
            "messageChanged(projectId: ID): Message!",
            "A transcript arrived, or the message was edited, filed or moved.",
            |args| Topic::MessageChanged(args.optional("projectId")),
            message,
        )
        .on(
            "messageDeleted(projectId: ID): ID!",
            "The id of a message that the caller could see. Not of those that go with their project.",
            |args| Topic::MessageDeleted(args.optional("projectId")),
            deleted_message,
        )
        .giving_away(&["Subscription.messageChanged"])
        .on(
            "projectChanged: ProjectChange!",
            "For every project that the caller could see before or after the change.",
            move |_| Topic::Changed(project, None),
            project_change,
        )
        .on(
            "viewerChanged: Viewer!",
            "The caller's role, toggles, assignments or company status changed.",
            |_| Topic::ViewerChanged,
            |_, _| async { Ok(object(Viewer)) },
        );
}

async fn message(call: Call, event: Arc<Event>) -> Result<Value<'static>> {
    let (Event::MessagePosted { message, .. } | Event::MessageChanged { message, .. }) = *event
    else {
        return Ok(Value::Null);
    };
    let fields = call.fields(MESSAGE) | call.scope.model()[MESSAGE].fields_named(&["project"])?;
    let Some(message) = call.scope.find(MESSAGE, message, fields).await? else {
        return Ok(Value::Null);
    };
    // That the event arrives under a project's id says something about that project too.
    if let Some(project) = call.args().optional::<Uuid>("projectId") {
        let may_know =
            call.access().allows_field("Message.project", message.facts(&call.scope.caller)?);
        let moved_away = message.get("project")?.id() != Some(project);
        if !may_know
            || (moved_away && call.scope.find(PROJECT, project, Fields::NONE).await?.is_none())
        {
            return Ok(Value::Null);
        }
    }
    Ok(message.into())
}

async fn deleted_message(call: Call, event: Arc<Event>) -> Result<Value<'static>> {
    let Event::MessageDeleted { message, project, author, .. } = *event else {
        return Ok(Value::Null);
    };
    let row = Facts { own: call.scope.caller.is(author), ..Facts::ANY_ROW };
    let may_know = call.args().optional::<Uuid>("projectId").is_none()
        || call.access().allows_field("Message.project", row);
    let is_news = may_know && call.scope.could_see_message(project, row.own).await?;
    Ok(is_news.then_some(message).into())
}

async fn project_change(call: Call, event: Arc<Event>) -> Result<Value<'static>> {
    let (scope, reach) = (&call.scope, call.access().project_reach());
    let fields = call.fields_of_changed(&scope.model()[PROJECT]);
    let change = match *event {
        Event::Changed(ref change) => return call.changed(PROJECT, change).await,
        // It tells who is assigned, so it is for those who may read that, or who gain the project.
        Event::ProjectRestaffed { project: id, user, .. } => {
            let is_gained = reach == Reach::Own && scope.caller.is(Some(user));
            let Some(project) = scope.find(PROJECT, id, fields | Fields::GUARDING).await? else {
                return Ok(Value::Null);
            };
            let may_know =
                call.access().allows_field("Project.members", project.facts(&scope.caller)?);
            (is_gained || may_know).then_some(Changed { id, row: Some(project) })
        }
        // Only the user who lost the assignment gets this event.
        Event::Unassigned { project: id, .. } if reach == Reach::Own => {
            let is_back = scope.find(PROJECT, id, Fields::NONE).await?.is_some();
            let is_lost = !is_back && scope.could_see_if_assigned(id).await?;
            is_lost.then_some(Changed { id, row: None })
        }
        _ => None,
    };
    Ok(change.map(object).into())
}
