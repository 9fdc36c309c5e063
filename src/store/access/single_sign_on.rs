//! Finds the user behind an identity provider's token.

use std::sync::Arc;

use entity::user;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use uuid::Uuid;

use crate::auth::oidc::{Identity, Refused};
use crate::budget::Budget;
use crate::error::Result;
use crate::store::db::{self, Fetch, Link, Lock};
use crate::store::write::{prove_address, user_by_email};
use crate::store::{Credential, Store, live};
use crate::turns::Party;
use crate::{address, clock};

impl Store {
    /// A user is linked once, by a verified address or by the operator, and found by issuer and
    /// subject after that.
    pub async fn credential_of(
        &self,
        identity: &Identity,
        budget: &Arc<Budget>,
    ) -> Result<Credential> {
        let link = Link::new(self.database.clone(), Party::RollCall).within(budget);
        let linked = user::Entity::find()
            .filter(user::Column::OidcIssuer.eq(&identity.issuer))
            .filter(user::Column::OidcSubject.eq(&identity.subject));
        let found = match (linked.fetch_one(&link).await?, &identity.email) {
            (Some(user), Some(email))
                if !user.email_proven && address::is_same(email, &user.email) =>
            {
                self.link_user(&link, user.id, identity).await?
            }
            (Some(user), _) => Ok(user.id),
            (None, Some(email)) => match user_by_email(&link, email).await? {
                Some(user) => self.link_user(&link, user.id, identity).await?,
                None => Err(Refused::NoUser),
            },
            (None, None) => Err(Refused::NotLinked),
        };
        let until = identity.expires_at;
        let found = found.inspect_err(|refused| refused.log());
        Ok(found.map_or(Credential::Anonymous, |id| Credential::User { id, until }))
    }

    /// For an identity with the user's address, verified.
    async fn link_user(
        &self,
        link: &Link,
        id: Uuid,
        identity: &Identity,
    ) -> Result<Result<Uuid, Refused>> {
        let work = async {
            let Some(mut user) = user::Entity::find_by_id(id).fetch_one(link).await? else {
                return Ok((Err(Refused::NoUser), None));
            };
            let evicted = prove_address(link, &mut user).await?;
            if user.oidc_issuer.as_ref() == Some(&identity.issuer) {
                let is_theirs = user.oidc_subject.as_ref() == Some(&identity.subject);
                return Ok((is_theirs.then_some(id).ok_or(Refused::AnotherSubject), None));
            }
            user.oidc_issuer = Some(identity.issuer.clone());
            user.oidc_subject = Some(identity.subject.clone());
            user.updated_at = clock::now();
            db::update(link, user).await?;
            live::announce(link, evicted.as_slice()).await?;
            Ok((Ok(id), evicted))
        };
        let (linked, evicted) = link.transaction(Lock::User(id), work).await?;
        self.publish_committed(evicted.as_slice());
        Ok(linked)
    }
}
