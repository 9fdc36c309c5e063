//! What happened, in ids. Each subscriber reads the rest through their own scope.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::store::model::{Description, PROJECT};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Event {
    MessagePosted {
        company: Uuid,
        message: Uuid,
        project: Option<Uuid>,
    },
    MessageChanged {
        company: Uuid,
        message: Uuid,
        project: Option<Uuid>,
        moved_from: Option<Uuid>,
    },
    /// With what decided who could see it.
    MessageDeleted {
        company: Uuid,
        message: Uuid,
        project: Option<Uuid>,
        author: Option<Uuid>,
    },
    MemberChanged {
        company: Uuid,
        user: Uuid,
        /// As `Type.field`, if nothing changed but one value that a rule can deny.
        only: Option<String>,
    },
    InvitationChanged {
        company: Uuid,
        invitation: Uuid,
    },
    /// A project or a record was created, changed or deleted.
    Changed(Arc<RowChange>),
    /// Nothing of a project changed but whether this user is assigned.
    ProjectRestaffed {
        company: Uuid,
        project: Uuid,
        user: Uuid,
    },
    /// The user has a new project, or one of theirs was deleted.
    Assigned {
        company: Uuid,
        user: Uuid,
    },
    Unassigned {
        company: Uuid,
        project: Uuid,
        user: Uuid,
    },
    /// Rights may have changed: one member's, a whole company's, one user's everywhere, or all.
    Rights {
        company: Option<Uuid>,
        user: Option<Uuid>,
    },
}

#[derive(Debug, Serialize, Deserialize)]
pub struct RowChange {
    pub company: Uuid,
    pub table: String,
    pub id: Uuid,
    pub parent: Option<Uuid>,
    /// Set if some who could see it may no longer.
    pub before: Option<Before>,
}

/// What decided who could see a row. No subscriber is told any of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Before {
    /// Of the fields that `read` rules test, by table and column.
    pub values: Vec<(String, String)>,
    /// Its project or client.
    pub root: Option<Uuid>,
    /// If that was deleted too, who was assigned to it.
    pub last_members: Option<Vec<Uuid>>,
}

/// What a subscription listens for. Most topics may be limited to one project or other parent.
#[derive(Clone, Copy)]
pub enum Topic {
    MessagePosted(Option<Uuid>),
    MessageChanged(Option<Uuid>),
    MessageDeleted(Option<Uuid>),
    Changed(&'static Description, Option<Uuid>),
    TeamChanged,
    ViewerChanged,
}

impl Event {
    /// The company and the user that it is limited to.
    pub(super) fn audience(&self) -> (Option<Uuid>, Option<Uuid>) {
        match *self {
            Self::MessagePosted { company, .. }
            | Self::MessageChanged { company, .. }
            | Self::MessageDeleted { company, .. }
            | Self::MemberChanged { company, .. }
            | Self::InvitationChanged { company, .. }
            | Self::ProjectRestaffed { company, .. } => (Some(company), None),
            Self::Changed(ref change) => (Some(change.company), None),
            Self::Assigned { company, user } | Self::Unassigned { company, user, .. } => {
                (Some(company), Some(user))
            }
            Self::Rights { company, user } => (company, user),
        }
    }

    /// Whether it should wake such a subscription. Whether it may be sent is decided afterwards.
    pub(super) fn concerns(&self, topic: Topic) -> bool {
        match (self, topic) {
            (Self::MessagePosted { project, .. }, Topic::MessagePosted(only))
            | (Self::MessageDeleted { project, .. }, Topic::MessageDeleted(only)) => {
                only.is_none() || only == *project
            }
            (Self::MessageChanged { project, moved_from, .. }, Topic::MessageChanged(only)) => {
                only.is_none() || only == *project || only == *moved_from
            }
            (Self::Changed(change), Topic::Changed(of, only)) => {
                change.table == of.table && (only.is_none() || only == change.parent)
            }
            (Self::ProjectRestaffed { .. } | Self::Unassigned { .. }, Topic::Changed(of, _)) => {
                of.key == PROJECT
            }
            (Self::Assigned { .. } | Self::Unassigned { .. }, Topic::ViewerChanged)
            | (Self::MemberChanged { .. } | Self::InvitationChanged { .. }, Topic::TeamChanged)
            | (Self::Rights { .. }, _) => true,
            _ => false,
        }
    }
}
