//! The caller's own sessions.

use uuid::Uuid;

use super::{PageRequest, rules};
use crate::clock::{self, Time};
use crate::error::Result;
use crate::store::db::Row;
use crate::store::{Credential, Scope};

pub struct OwnSession {
    pub id: Uuid,
    pub is_current: bool,
    pub created_at: Time,
    pub expires_at: Time,
}

impl Scope {
    /// The current one, and then the newest, up to a full page.
    pub async fn own_sessions(&self) -> Result<Vec<OwnSession>> {
        let current = self.session_id().unwrap_or_default();
        let sql = self.sql().with(current).with(clock::now()).text(format!(
            "SELECT s.id, s.created_at, s.expires_at FROM sessions s WHERE {} AND s.expires_at > $4 \
             ORDER BY s.id = $3 DESC, s.created_at DESC, s.id DESC LIMIT {}",
            rules::OWN_SESSIONS,
            PageRequest::MAX_SIZE
        ));
        let read = |row: &Row| {
            self.charge(size_of::<OwnSession>())?;
            let (id, created_at, expires_at) = (row.get(0)?, row.get(1)?, row.get(2)?);
            Ok(OwnSession { id, is_current: id == current, created_at, expires_at })
        };
        self.link().rows(&sql, read).await
    }

    pub(in crate::store) fn session_id(&self) -> Option<Uuid> {
        match self.caller.credential {
            Credential::Session(id) => Some(id),
            _ => None,
        }
    }
}
