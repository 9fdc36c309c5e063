//! The one queue for work that outlives a request. A job is stored in the transaction that causes
//! it, and done at least once, by any instance.
//!
//! Each kind has a [`Worker`] of its own. Within a kind, lanes take turns and urgent jobs go first.

mod claim;
mod deliveries;
mod files;
mod mail;
mod pace;
mod upkeep;
mod worker;

use entity::job;
use uuid::Uuid;

use crate::clock;
pub use deliveries::RETRIED_FOR;
pub(super) use deliveries::delivery;
pub(super) use files::{
    file_deletion, keep_file, queue_deletion_of_attachments, queue_deletion_of_files_in,
};
pub use mail::MailFailure;
pub(super) use mail::{
    queue_invitation_mail, queue_reset_mail, queue_warning, withdraw_mail_of, withdraw_mail_to,
};
pub use pace::Pace;
pub use worker::{Outcome, Terms, Worker};

pub type Job = job::Model;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Mail,
    FileDeletion,
    /// Each service has a kind of its own, so that one which is down holds up no other.
    Delivery(&'static str),
}

impl Kind {
    /// As it is stored.
    pub fn name(self) -> String {
        match self {
            Self::Mail => "mail".to_owned(),
            Self::FileDeletion => "file_deletion".to_owned(),
            Self::Delivery(service) => format!("{}{service}", Self::DELIVERY),
        }
    }

    const DELIVERY: &str = "delivery to ";
}

/// Due at once, and tried until it is done.
fn new_job(kind: Kind, lane: String, target: &str) -> Job {
    let now = clock::now();
    Job {
        id: Uuid::now_v7(),
        kind: kind.name(),
        lane,
        target: target.to_owned(),
        payload: String::new(),
        urgent: false,
        invitation_id: None,
        password_reset_id: None,
        attempts: 0,
        due_at: Some(now),
        failure: None,
        expires_at: None,
        created_at: now,
        updated_at: now,
    }
}
