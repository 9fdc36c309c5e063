//! Writes. Every mutation goes through [`Scope::transact`], so none can use stale rights.

mod accept;
mod account;
mod addresses;
mod called;
mod change;
mod company;
mod create;
mod delete;
mod draft;
mod editing;
mod email_change;
mod filing;
mod inputs;
mod invitations;
mod messages;
mod notice;
mod password_reset;
mod platform;
mod progress;
mod projects;
mod sessions;
mod team;
mod update;
mod uploads;

use super::db::Lock;
use super::{Scope, live};
use crate::error::Result;
use crate::policy::{DenialReason, Ground, Rule};
pub use accept::{InvitationPreview, Newcomer};
pub use account::Session;
pub(super) use account::{end_sessions, new_user, start_session};
pub(super) use addresses::{
    evict_claimant, prove_address, replace_password, user_by_email, user_by_id,
    user_by_typed_email, users_like,
};
use change::Change;
pub use create::NewRow;
pub(super) use draft::Draft;
pub use inputs::Inputs;
pub use invitations::SentInvitation;
pub(super) use platform::new_company;
use progress::Subject;
pub use progress::{IdempotencyKey, Progress};
pub(super) use team::new_membership;
pub use uploads::Uploads;

impl Scope {
    /// A write under the lock that its operation's ground calls for. `sets` names the fields that
    /// its input sets or clears.
    async fn write<T, F>(&self, sets: &[&str], change: impl FnOnce(Scope) -> F) -> Result<T>
    where
        F: Future<Output = Result<Change<T>>>,
        T: Subject,
    {
        let lock = match self.access().policy.ground(self.operation) {
            Some(Ground::Platform) => Lock::Platform,
            Some(Ground::Account) => Lock::User(self.caller.require_user()?),
            _ => Lock::Company(self.caller.require_company()?),
        };
        self.transact(lock, sets, change).await
    }

    /// Begins, locks, reads the caller again, checks, changes, logs, commits and publishes.
    async fn transact<T, F>(
        &self,
        lock: Lock,
        sets: &[&str],
        change: impl FnOnce(Scope) -> F,
    ) -> Result<T>
    where
        F: Future<Output = Result<Change<T>>>,
        T: Subject,
    {
        let link = self.link();
        let work = async {
            let mut scope = self.read_again().await?;
            self.require_first_attempt().await?;
            scope.access().require_operation(self.operation, sets)?;
            let in_company = scope.access().policy.ground(self.operation) == Some(Ground::Company);
            if in_company && scope.caller.company_id.map(Lock::Company) != Some(lock) {
                // The request began in one company, and must not land in another.
                return Err(scope.caller.denied(DenialReason::NoActiveCompany, Rule::Company));
            }

            let mut change = change(scope.clone()).await?;
            change.last_writes(&scope).await?.send(link).await?;
            self.record_attempt(change.value.subject().or(change.logged_subject())).await?;
            live::announce(link, &change.events).await?;
            if !in_company || change.touches_rights() {
                scope = self.read_caller_again().await?;
            }
            Ok((change, scope))
        };
        let (change, scope) = link.transaction(lock, work).await?;
        self.progress().note_commit();
        scope.make_latest();
        self.store().publish_committed(&change.events);
        if change.queued_jobs {
            self.store().jobs_queued.send_replace(());
        }
        Ok(change.value)
    }
}
