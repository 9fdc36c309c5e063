//! Ending the caller's own sessions.

use entity::session;
use sea_orm::EntityTrait;
use uuid::Uuid;

use super::change::Change;
use super::end_sessions;
use crate::clock;
use crate::error::{Error, Result};
use crate::store::Scope;
use crate::store::live::Event;
use crate::store::read::rules::OWN_SESSIONS;

impl Scope {
    pub async fn sign_out(&self) -> Result<()> {
        self.write(&[], async |scope| {
            if let Some(id) = scope.session_id() {
                session::Entity::delete_by_id(id).exec(scope.link()).await?;
            }
            Ok(Change::unlogged(())
                .publish([Event::Rights { company: None, user: scope.caller.user_id }]))
        })
        .await
    }

    pub async fn end_session(&self, id: Uuid) -> Result<Uuid> {
        self.write(&[], async |scope| {
            let sql = scope.sql().with(id).with(clock::now()).text(format!(
                "DELETE FROM sessions AS s WHERE s.id = $3 AND {OWN_SESSIONS} AND s.expires_at > $4"
            ));
            if scope.link().change(&sql).await? == 0 {
                return Err(Error::NotFound);
            }
            Ok(Change::unlogged(id)
                .publish([Event::Rights { company: None, user: scope.caller.user_id }]))
        })
        .await
    }

    pub async fn end_other_sessions(&self) -> Result<()> {
        self.write(&[], async |scope| {
            let (user, current) = (scope.caller.require_user()?, scope.session_id());
            Ok(Change::unlogged(()).publish([end_sessions(scope.link(), user, current).await?]))
        })
        .await
    }
}
