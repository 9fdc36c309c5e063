//! Who is asking, and in which company. Read from the database each time: tokens carry no rights.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Instant;

use chrono::TimeDelta;
use entity::{PlatformRole, Role};
use uuid::Uuid;

use crate::auth::token::TokenHash;
use crate::clock::{self, Time};
use crate::error::{Error, Result};
use crate::policy::{Access, DenialReason, Policy, Rule, ServicePolicy, Standing, Toggles};
use crate::store::db::{Link, Param, Row, Sql};
use crate::turns::Party;

const KEY_USE_NOTED_EVERY: TimeDelta = TimeDelta::minutes(1);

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
    ServiceToken(TokenHash),
    ServiceKey(Uuid),
}

#[derive(Clone)]
pub struct Caller {
    pub access: Access,
    pub user_id: Option<Uuid>,
    pub company_id: Option<Uuid>,
    /// What finds this caller again. A token has become its session or its key.
    pub credential: Credential,
    pub expires_at: Option<Time>,
    /// The company that the request named. The nil id names none that exists.
    pub(in crate::store) chosen_company: Option<Uuid>,
    /// What changed before this is known.
    pub(in crate::store) as_of: Instant,
}

/// A credential, and the company that was chosen with it.
pub(in crate::store) type Ask = (Credential, Option<Uuid>);

/// A user or a service's key with the company that they ask in, as one row.
pub(in crate::store) struct Found {
    id: Uuid,
    /// For a key, its service's name and its last use.
    key: Option<(String, Option<Time>)>,
    platform_role: Option<PlatformRole>,
    session: Option<(Uuid, Time)>,
    company: Option<(Uuid, Standing)>,
}

impl Found {
    /// In the order of `asks`, with one statement for each kind of credential among them.
    pub async fn find_all(link: &Link, asks: &[Ask]) -> Result<Vec<Option<Self>>> {
        let mut found: Vec<_> = asks.iter().map(|_| None).collect();
        for key_column in ["s.token_hash", "s.id", "u.id", "sk.key_hash", "sk.id"] {
            let (mut places, mut hashes, mut ids, mut companies) = (vec![], vec![], vec![], vec![]);
            for (place, (credential, company)) in asks.iter().enumerate() {
                match (*credential, key_column) {
                    (Credential::Token(hash), "s.token_hash")
                    | (Credential::ServiceToken(hash), "sk.key_hash") => hashes.push(hash),
                    (Credential::Session(id), "s.id")
                    | (Credential::User { id, .. }, "u.id")
                    | (Credential::ServiceKey(id), "sk.id") => ids.push(id),
                    _ => continue,
                }
                places.push(place);
                companies.push(*company);
            }
            if places.is_empty() {
                continue;
            }
            let keys = if ids.is_empty() { Param::Hashes(hashes) } else { Param::Ids(ids) };
            let sql = Self::statement(link, key_column, keys, companies);
            for (number, row) in link.rows(&sql, Self::read).await? {
                found[places[number - 1]] = Some(row);
            }
        }
        Ok(found)
    }

    fn statement(link: &Link, key_column: &str, keys: Param, companies: Vec<Option<Uuid>>) -> Sql {
        let mut sql = link.sql();
        let keys = sql.numbered(keys, companies);
        if key_column.starts_with("sk.") {
            return sql.text(format!(
                "SELECT sk.id, NULL, co.id, co.profile, co.status, NULL, NULL, NULL, NULL, k.n, sk.service, sk.last_used_at \
                 FROM {keys} CROSS JOIN service_keys sk \
                 LEFT JOIN companies co ON co.id = coalesce(k.company, sk.company_id) \
                   AND (sk.company_id IS NULL OR sk.company_id = co.id) \
                 WHERE {key_column} = k.key"
            ));
        }
        let (session, users, company) = match key_column {
            "u.id" => ("NULL, NULL", "users u", "k.company"),
            _ => (
                "s.id, s.expires_at",
                "sessions s JOIN users u ON u.id = s.user_id",
                "coalesce(k.company, s.company_id)",
            ),
        };
        sql.text(format!(
            "SELECT u.id, u.platform_role, co.id, co.profile, co.status, ms.role, ms.toggles, {session}, k.n, NULL, NULL \
             FROM {keys} CROSS JOIN {users} \
             LEFT JOIN companies co ON co.id = {company} \
             LEFT JOIN memberships ms \
               ON ms.user_id = u.id AND ms.company_id = {company} AND ms.deactivated_at IS NULL \
             WHERE {key_column} = k.key"
        ))
    }

    /// With its number in the statement's keys.
    fn read(row: &Row) -> Result<(usize, Self)> {
        let standing = |id| -> Result<_> {
            let role: Option<Role> = row.get(5)?;
            let toggles = row.get::<Option<Toggles>>(6)?.unwrap_or_default();
            Ok((id, Standing { profile: row.get(3)?, status: row.get(4)?, role, toggles }))
        };
        let found = Self {
            id: row.get(0)?,
            key: row.get::<Option<String>>(10)?.zip(Some(row.get(11)?)),
            platform_role: row.get(1)?,
            company: row.get::<Option<Uuid>>(2)?.map(standing).transpose()?,
            session: row.get::<Option<Uuid>>(7)?.zip(row.get(8)?),
        };
        Ok((row.get::<i64>(9)? as usize, found))
    }

    /// A key whose last use is due to be noted again.
    pub fn key_to_note(&self) -> Option<Uuid> {
        let (_, last_use) = self.key.as_ref()?;
        last_use.is_none_or(|it| it + KEY_USE_NOTED_EVERY < clock::now()).then_some(self.id)
    }

    fn into_caller(
        self,
        policy: &Arc<Policy>,
        until: Time,
        chosen_company: Option<Uuid>,
        as_of: Instant,
    ) -> Caller {
        if let Some((name, _)) = &self.key {
            let Some(service) = policy.service(name) else {
                return Caller::anonymous(policy.clone());
            };
            let caller = Caller::of_service(policy, service, self.company);
            return Caller {
                credential: Credential::ServiceKey(self.id),
                chosen_company,
                as_of,
                ..caller
            };
        }
        let expires_at = self.session.map_or(until, |(_, expires_at)| expires_at);
        if expires_at <= clock::now() {
            return Caller::anonymous(policy.clone());
        }
        let usable = |(_, standing): &(Uuid, Standing)| {
            standing.role.is_some() || self.platform_role.is_some()
        };
        let (company_id, standing) = self.company.filter(usable).unzip();
        let access = Access::signed_in(policy.clone(), self.platform_role, standing);
        let without_session = Credential::User { id: self.id, until };
        Caller {
            company_id: company_id.filter(|_| access.standing.is_some()),
            access,
            user_id: Some(self.id),
            credential: self.session.map_or(without_session, |(id, _)| Credential::Session(id)),
            expires_at: Some(expires_at),
            chosen_company,
            as_of,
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
            as_of: Instant::now(),
        }
    }

    /// With no key, so that looking it up again finds nobody.
    pub(in crate::store) fn of_service(
        policy: &Arc<Policy>,
        service: &Arc<ServicePolicy>,
        company: Option<(Uuid, Standing)>,
    ) -> Self {
        let (company_id, standing) = company.unzip();
        let access = Access::of_service(policy.clone(), service.clone(), standing);
        Self {
            company_id: company_id.filter(|_| access.standing.is_some()),
            access,
            expires_at: Some(Time::MAX_UTC),
            ..Self::anonymous(policy.clone())
        }
    }

    /// The user's id, or that of a service's key.
    pub fn id(&self) -> Option<Uuid> {
        if let Credential::ServiceKey(key) = self.credential { Some(key) } else { self.user_id }
    }

    pub fn require_id(&self) -> Result<Uuid> {
        self.id().ok_or_else(|| self.denied(DenialReason::Unauthenticated, Rule::SignedIn))
    }

    pub fn require_user(&self) -> Result<Uuid> {
        self.require_id()?;
        self.user_id.ok_or_else(|| self.denied(DenialReason::Forbidden, Rule::Own))
    }

    pub fn require_company(&self) -> Result<Uuid> {
        self.require_id()?;
        self.company_id.ok_or_else(|| self.denied(DenialReason::NoActiveCompany, Rule::Company))
    }

    pub(in crate::store) fn denied(&self, reason: DenialReason, needs: Rule) -> Error {
        self.access.denial(reason, needs).into()
    }

    /// Whose turn they wait for.
    pub fn party(&self, address: IpAddr) -> Party {
        let user = self.id().map(Party::User);
        self.company_id.map(Party::Company).or(user).unwrap_or(Party::Address(address))
    }

    pub fn is(&self, user: Option<Uuid>) -> bool {
        user.is_some() && user == self.user_id
    }

    /// The active company is the chosen one, else the session's, else the oldest membership's.
    /// One that the caller cannot use gives no company: it never falls through to the next.
    pub(in crate::store) async fn of(
        mut found: Option<Found>,
        link: &Link,
        policy: Arc<Policy>,
        (credential, chosen): Ask,
        as_of: Instant,
    ) -> Result<Self> {
        if let (Some(Found { company: None, key: None, id, .. }), None) = (&found, chosen)
            && let Some(oldest) = oldest_membership(link, *id).await?
        {
            found = Found::find_all(link, &[(credential, Some(oldest))]).await?.pop().flatten();
        }
        Ok(match found {
            Some(found) => found.into_caller(&policy, credential.until(), chosen, as_of),
            None => Self::anonymous(policy),
        })
    }
}

pub(in crate::store) async fn oldest_membership(
    link: &Link,
    user_id: Uuid,
) -> Result<Option<Uuid>> {
    let sql = link.sql().with(user_id).text(
        "SELECT company_id FROM memberships WHERE user_id = $1 AND deactivated_at IS NULL \
         ORDER BY created_at, company_id LIMIT 1",
    );
    link.first(&sql).await
}
