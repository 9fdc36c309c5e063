//! Who is asking, and in which company. Read from the database each time: tokens carry no rights.

use std::sync::Arc;

use entity::{PlatformRole, Role};
use uuid::Uuid;

use super::db::{Link, Row};
use crate::auth::token::TokenHash;
use crate::clock::{self, Time};
use crate::error::{Error, Result};
use crate::policy::{Access, DenialReason, Policy, Rule, Standing, Toggles};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Credential {
    Anonymous,
    Token(TokenHash),
    Session(Uuid),
    /// Vouched for without a session, as by an identity provider.
    User {
        id: Uuid,
        until: Time,
    },
}

#[derive(Clone)]
pub struct Caller {
    pub access: Access,
    pub user_id: Option<Uuid>,
    pub company_id: Option<Uuid>,
    /// What finds this caller again. A token has become its session.
    pub credential: Credential,
    pub expires_at: Option<Time>,
    /// The company that the request named. The nil id names none that exists.
    pub(super) chosen_company: Option<Uuid>,
}

/// A user with the company that they ask in, as one row.
#[derive(Clone)]
struct Found {
    user_id: Uuid,
    platform_role: Option<PlatformRole>,
    session: Option<(Uuid, Time)>,
    company: Option<(Uuid, Standing)>,
}

const USER_AND_COMPANY: &str =
    "u.id, u.platform_role, co.id, co.profile, co.status, ms.role, ms.toggles";

fn company_join(company: &str) -> String {
    format!(
        "LEFT JOIN companies co ON co.id = {company} \
         LEFT JOIN memberships ms \
           ON ms.user_id = u.id AND ms.company_id = co.id AND ms.deactivated_at IS NULL"
    )
}

impl Found {
    fn read(row: &Row, with_session: bool) -> Result<Self> {
        let standing = |id| -> Result<_> {
            let role: Option<Role> = row.get(5)?;
            let toggles = row.get::<Option<Toggles>>(6)?.unwrap_or_default();
            Ok((id, Standing { profile: row.get(3)?, status: row.get(4)?, role, toggles }))
        };
        Ok(Self {
            user_id: row.get(0)?,
            platform_role: row.get(1)?,
            company: row.get::<Option<Uuid>>(2)?.map(standing).transpose()?,
            session: if with_session { Some((row.get(7)?, row.get(8)?)) } else { None },
        })
    }

    fn into_caller(
        self,
        policy: &Arc<Policy>,
        until: Time,
        chosen_company: Option<Uuid>,
    ) -> Caller {
        let expires_at = self.session.map_or(until, |(_, expires_at)| expires_at);
        if expires_at <= clock::now() {
            return Caller::anonymous(policy.clone());
        }
        let usable = |(_, standing): &(Uuid, Standing)| {
            let fits = |role: Role| role.profile() == standing.profile;
            standing.role.map_or(self.platform_role.is_some(), fits)
        };
        let (company_id, standing) = self.company.filter(usable).unzip();
        let without_session = Credential::User { id: self.user_id, until };
        Caller {
            access: Access::signed_in(policy.clone(), self.platform_role, standing),
            user_id: Some(self.user_id),
            company_id,
            credential: self.session.map_or(without_session, |(id, _)| Credential::Session(id)),
            expires_at: Some(expires_at),
            chosen_company,
        }
    }
}

impl Credential {
    fn until(self) -> Time {
        match self {
            Self::User { until, .. } => until,
            _ => Time::MIN_UTC,
        }
    }
}

impl Caller {
    pub fn anonymous(policy: Arc<Policy>) -> Self {
        Self {
            access: Access::anonymous(policy),
            user_id: None,
            company_id: None,
            credential: Credential::Anonymous,
            expires_at: None,
            chosen_company: None,
        }
    }

    pub fn require_user(&self) -> Result<Uuid> {
        self.user_id.ok_or_else(|| self.denied(DenialReason::Unauthenticated, Rule::SignedIn))
    }

    pub fn require_company(&self) -> Result<Uuid> {
        self.require_user()?;
        self.company_id.ok_or_else(|| self.denied(DenialReason::NoActiveCompany, Rule::Company))
    }

    pub(super) fn denied(&self, reason: DenialReason, needs: Rule) -> Error {
        self.access.denial(reason, needs).into()
    }

    pub fn is(&self, user: Option<Uuid>) -> bool {
        user.is_some() && user == self.user_id
    }

    /// The active company is the chosen one, else the session's, else the oldest membership's.
    /// One that the caller cannot use gives no company: it never falls through to the next.
    pub(super) async fn read(
        link: &Link,
        policy: Arc<Policy>,
        credential: Credential,
        chosen_company: Option<Uuid>,
    ) -> Result<Self> {
        let mut company = chosen_company;
        loop {
            let Some(found) = find(link, credential, company).await? else {
                return Ok(Self::anonymous(policy));
            };
            if company.is_none() && found.company.is_none() {
                company = oldest_membership(link, found.user_id).await?;
                if company.is_some() {
                    continue;
                }
            }
            return Ok(found.into_caller(&policy, credential.until(), chosen_company));
        }
    }

    /// Reads many callers of one company, in at most two statements.
    pub(super) async fn read_many(
        link: &Link,
        policy: Arc<Policy>,
        credentials: &[Credential],
        company: Uuid,
    ) -> Result<Vec<Self>> {
        let key = |credential: &Credential| match *credential {
            Credential::Session(id) => Some((true, id)),
            Credential::User { id, .. } => Some((false, id)),
            Credential::Anonymous | Credential::Token(_) => None,
        };
        let mut found = std::collections::HashMap::new();
        for sessions in [true, false] {
            let keys = credentials.iter().filter_map(key).filter(|key| key.0 == sessions);
            let ids: Vec<_> = keys.map(|key| key.1).collect();
            if ids.is_empty() {
                continue;
            }
            let mut sql = link.sql().with(company);
            let (keys, join) = (sql.keys(&ids), company_join("$1"));
            let sql = sql.text(if sessions {
                format!(
                    "SELECT {USER_AND_COMPANY}, s.id, s.expires_at FROM {keys} \
                     CROSS JOIN sessions s JOIN users u ON u.id = s.user_id {join} WHERE s.id = k.id"
                )
            } else {
                format!("SELECT {USER_AND_COMPANY} FROM {keys} CROSS JOIN users u {join} WHERE u.id = k.id")
            });
            for row in link.rows(&sql, |row| Found::read(row, sessions)).await? {
                found.insert((sessions, row.session.map_or(row.user_id, |(id, _)| id)), row);
            }
        }
        let caller = |credential: &Credential| match key(credential).and_then(|key| found.get(&key))
        {
            Some(row) => row.clone().into_caller(&policy, credential.until(), Some(company)),
            None => Self::anonymous(policy.clone()),
        };
        Ok(credentials.iter().map(caller).collect())
    }
}

async fn find(link: &Link, credential: Credential, company: Option<Uuid>) -> Result<Option<Found>> {
    let of_session = |column: &str| {
        format!(
            "SELECT {USER_AND_COMPANY}, s.id, s.expires_at \
             FROM sessions s JOIN users u ON u.id = s.user_id {} WHERE s.{column} = $2",
            company_join("coalesce($1, s.company_id)")
        )
    };
    let sql = link.sql().with(company);
    let sql = match credential {
        Credential::Anonymous => return Ok(None),
        Credential::Token(hash) => sql.with(hash).text(of_session("token_hash")),
        Credential::Session(id) => sql.with(id).text(of_session("id")),
        Credential::User { id, .. } => sql.with(id).text(format!(
            "SELECT {USER_AND_COMPANY} FROM users u {} WHERE u.id = $2",
            company_join("$1")
        )),
    };
    let with_session = !matches!(credential, Credential::User { .. });
    Ok(link.rows(&sql, |row| Found::read(row, with_session)).await?.pop())
}

pub(super) async fn oldest_membership(link: &Link, user_id: Uuid) -> Result<Option<Uuid>> {
    let sql = link.sql().with(user_id).text(
        "SELECT company_id FROM memberships WHERE user_id = $1 AND deactivated_at IS NULL \
         ORDER BY created_at, company_id LIMIT 1",
    );
    link.first(&sql).await
}
