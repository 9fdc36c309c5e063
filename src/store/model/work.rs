//! Projects, clients, messages and the activity log.

use entity::{MessageKind, MessageStatus, Named, ProjectStatus};

use super::{
    ACTIVITY, CLIENT, Datum, Description, Field, Filter, Identity, Kind, MESSAGE, Origin, PROJECT,
    Source, Ties,
};
use crate::policy::RowRule;
use crate::store::live::Event;
use crate::store::read::{Order, rules};

fn filter(name: &'static str, field: &'static str, doc: &'static str) -> Filter {
    Filter { name, field, doc, has_operators: false }
}

pub fn project() -> Description {
    use entity::project::{Column, Entity};
    let assignments = Source::Links { table: "project_members", owner: "project_id" };
    let members = Kind::Users { added: Some(|company, user| Event::Assigned { company, user }) };
    let messages =
        Kind::Children { of: MESSAGE, by: "project", rule: Some(rules::messages_of_key) };
    let of_messages = |name, kind, query| {
        Field::new(name, kind, Source::Subquery(query))
            .gives_away(&["Project.messages", "Message.project"])
    };
    let fields = vec![
        Field::name(Column::Name).input().searched().doc("What it is called."),
        Field::choice::<ProjectStatus>("status", "ProjectStatus", Column::Status)
            .starting_as(Datum::Choice(ProjectStatus::Active.name()))
            .doc("Where it stands."),
        Field::text("address", Column::Address).input().searched().doc("Where the work is done."),
        Field::text("description", Column::Description)
            .input()
            .searched()
            .doc("What is to be done."),
        Field::column("dueDate", Kind::Date, Column::DueDate)
            .input()
            .doc("When it has to be done."),
        Field::cents("budgetCents", Column::BudgetCents).input().doc("What it may cost."),
        Field::text("internalNotes", Column::InternalNotes)
            .input()
            .searched()
            .doc("Notes for the office."),
        Field::reference("client", CLIENT, Column::ClientId).input().doc("Whom it is for."),
        Field::user("createdBy", Column::CreatedById)
            .origin(Origin::Creator)
            .doc("Who created it. That gives no access to it."),
        Field::new("members", members, assignments)
            .origin(Origin::InputOnCreate)
            .doc("Who is assigned, by name, deactivated ones included."),
        Field::new("messages", messages, Source::Elsewhere).doc("Its timeline, newest first."),
        of_messages("messageCount", Kind::Int, rules::MESSAGE_COUNT)
            .doc("How many messages it has."),
        of_messages("lastMessageAt", Kind::Time, rules::LAST_MESSAGE_AT)
            .doc("When its newest message was posted."),
        Field::created_at(Column::CreatedAt).doc("When it was created."),
        Field::updated_at(Column::UpdatedAt).doc("When one of its own values last changed."),
    ];
    Description {
        doc: "A job site, a bus route or a tax declaration, by the company's profile.",
        rule: |sight, _, rows| rules::projects(sight, rows),
        reach: Some(&RowRule::PROJECTS),
        identity: Identity::Entity,
        looked_up_by: Some("Query.project"),
        order: Order::newest_first("projects.createdAt", "p.created_at"),
        filters: vec![
            filter("status", "status", "Has one of these statuses."),
            filter("clientId", "client", "Is for this client."),
            filter("memberId", "members", "Has this user assigned."),
            filter("minBudgetCents", "budgetCents", "Has at least this budget."),
        ],
        is_live: true,
        ..Description::of(PROJECT, "Project", (Entity, "p"), fields)
    }
    .sorted_by(&[
        ("createdAt", "createdAt"),
        ("name", "name"),
        ("dueDate", "dueDate"),
        ("budget", "budgetCents"),
    ])
}

pub fn client() -> Description {
    use entity::client::{Column, Entity};
    let projects = Kind::Children { of: PROJECT, by: "client", rule: None };
    let fields = vec![
        Field::name(Column::Name).input().searched().doc("What they are called."),
        Field::column("email", Kind::Email, Column::Email).input().searched().doc("Their address."),
        Field::text("taxId", Column::TaxId).input().searched().doc("Their tax number."),
        Field::user("responsible", Column::ResponsibleId)
            .input()
            .doc("Being responsible for a client gives no access to it."),
        Field::new("projects", projects, Source::Elsewhere)
            .doc("Those of their projects that the caller can see."),
        Field::created_at(Column::CreatedAt).doc("When it was created."),
        Field::updated_at(Column::UpdatedAt).doc("When it last changed."),
    ];
    Description {
        doc: "Whom a company works for.",
        rule: |sight, _, rows| rules::clients(sight, rows),
        reach: Some(&RowRule::CLIENTS),
        identity: Identity::Entity,
        looked_up_by: Some("Query.client"),
        order: Order::alphabetical("clients", "c.name"),
        ..Description::of(CLIENT, "Client", (Entity, "c"), fields)
    }
}

pub fn message() -> Description {
    use entity::message::{Column, Entity};
    let mentions = Source::Links { table: "message_mentions", owner: "message_id" };
    let fields = vec![
        Field::choice::<MessageKind>("kind", "MessageKind", Column::Kind).doc("What it carries."),
        Field::choice::<MessageStatus>("status", "MessageStatus", Column::Status)
            .doc("How far it has been processed."),
        Field::text("body", Column::Body)
            .searched()
            .doc("The text, the photo's caption or the transcript."),
        Field::text("fileKey", Column::FileKey),
        Field::text("fileType", Column::FileType),
        Field::column("fileSize", Kind::Int, Column::FileSize),
        Field::column("project", Kind::Reference { to: PROJECT }, Column::ProjectId)
            .doc("Null while it is in the inbox."),
        Field::user("author", Column::AuthorId).doc("Null once they have left the company."),
        Field::new("mentions", Kind::Users { added: None }, mentions)
            .doc("Whom it mentions, by name."),
        Field::created_at(Column::CreatedAt).doc("When it was posted."),
        Field::time("editedAt", Column::EditedAt)
            .doc("When it was last edited, or its finished transcript was replaced."),
    ];
    Description {
        doc: "A text, a voice message or a photo: in a project, or in the inbox.",
        rule: |sight, _, _| rules::messages(sight),
        reach: Some(&RowRule::MESSAGES),
        identity: Identity::Entity,
        looked_up_by: Some("Query.message"),
        ties: Ties::OwnedBy("author"),
        filters: vec![
            filter("kind", "kind", "Is of one of these kinds."),
            filter("status", "status", "Has one of these statuses."),
            filter("projectId", "project", "Is in this project."),
            filter("authorId", "author", "Is by this user."),
            filter("mentionId", "mentions", "Mentions this user."),
        ],
        ..Description::of(MESSAGE, "Message", (Entity, "m"), fields)
    }
}

pub fn activity() -> Description {
    use entity::activity::{Column, Entity};
    let fields = vec![
        Field::text("action", Column::Action).doc("The mutation's name."),
        Field::user("actor", Column::ActorId)
            .doc("Who did it. Null once they have left the company."),
        Field::text("service", Column::Service).doc("The service that did it, where no user did."),
        Field::text("subjectType", Column::SubjectType).doc("The GraphQL type of what changed."),
        Field::column("subjectId", Kind::Id, Column::SubjectId)
            .doc("The id of what changed. For a Member, the user's id."),
        Field::text("changedFields", Column::ChangedFields),
        Field::text("note", Column::Note)
            .doc("For a role or toggle change, its old and new state."),
        Field::created_at(Column::CreatedAt).doc("When it happened."),
    ];
    Description {
        doc: "One change to a company's data.",
        rule: |sight, _, _| rules::activity(sight),
        reach: Some(&RowRule::ACTIVITY),
        looked_up_by: Some("Query.activity"),
        ties: Ties::OwnedBy("actor"),
        ..Description::of(ACTIVITY, "Activity", (Entity, "a"), fields)
    }
}
