//! Users that other rows lead to. One person is often an author, an assignee and a mention in the
//! same response, and is read once for all of them.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use uuid::Uuid;

use super::record::Projection;
use super::{Fields, User, rules};
use crate::error::Result;
use crate::store::db::Row;
use crate::store::fold::fold;
use crate::store::{Caller, Scope};

type UserLists = HashMap<Uuid, Vec<Arc<User>>>;

/// The users that one request has read through a relation.
#[derive(Default)]
pub struct KnownUsers(Mutex<Known>);

#[derive(Default)]
struct Known {
    /// Every write reads the caller anew, and so empties this.
    seen_by: Option<Arc<Caller>>,
    users: HashMap<Uuid, (Projection, Arc<User>)>,
}

impl KnownUsers {
    fn of(&self, caller: &Arc<Caller>) -> MutexGuard<'_, Known> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if !known.seen_by.as_ref().is_some_and(|last| Arc::ptr_eq(last, caller)) {
            *known = Known { seen_by: Some(caller.clone()), users: HashMap::new() };
        }
        known
    }
}

impl Scope {
    /// Users that a row refers to, such as its author. Always one statement, even if all are known.
    pub async fn related_users(
        &self,
        ids: &[Uuid],
        fields: &Fields,
    ) -> Result<HashMap<Uuid, Arc<User>>> {
        let projection = Projection::of::<User>(fields);
        let (mut found, mut missing) = (HashMap::with_capacity(ids.len()), Vec::new());
        {
            let known = self.known_users().of(&self.caller);
            for id in ids {
                match known.users.get(id).filter(|(read, _)| read.covers(projection)) {
                    Some((_, user)) => found.extend([(*id, user.clone())]),
                    None => missing.push(*id),
                }
            }
        }
        let read = self.find_where(&missing, fields, &rules::related_users()).await?;
        self.remember(projection, read.values());
        found.extend(read);
        Ok(found)
    }

    pub async fn project_members(&self, projects: &[Uuid], fields: &Fields) -> Result<UserLists> {
        let parent = format!("projects p WHERE {}", rules::project_of_key(self.access()));
        self.listed_users(projects, &parent, "project_members", "project_id", fields).await
    }

    pub async fn mentions(&self, messages: &[Uuid], fields: &Fields) -> Result<UserLists> {
        let parent = format!("messages m WHERE m.id = k.id AND {}", rules::messages(self.access()));
        self.listed_users(messages, &parent, "message_mentions", "message_id", fields).await
    }

    /// The users that a table of pairs lists for each visible parent, by name.
    async fn listed_users(
        &self,
        parents: &[Uuid],
        visible_parent: &str,
        pairs: &str,
        parent_column: &str,
        fields: &Fields,
    ) -> Result<UserLists> {
        let projection = Projection::of::<User>(&fields.clone().and("name"));
        let mut sql = self.sql();
        let (columns, keys, rule) =
            (projection.sql::<User>(), sql.keys(parents), rules::related_users());
        // A scalar subquery is run for each key. As EXISTS it could become a scan of the company.
        let text = format!(
            "SELECT listed.parents, {columns} FROM ( \
               SELECT pair.user_id, {} AS parents FROM {keys} CROSS JOIN {pairs} pair \
               WHERE pair.{parent_column} = k.id AND (SELECT TRUE FROM {visible_parent}) \
               GROUP BY pair.user_id \
             ) listed CROSS JOIN users u WHERE u.id = listed.user_id AND {rule}",
            sql.gathered("k.id"),
        );
        let read = |row: &Row| {
            let parents: Vec<Uuid> = row.get(0)?;
            self.charge(parents.len() * size_of::<Uuid>())?;
            Ok((parents, projection.read::<User>(self, row, 1)?))
        };
        let mut users = self.link().rows(&sql.text(text), read).await?;
        // The order of `name_key`, which the index that answers this does not hold.
        users.sort_by_cached_key(|(_, user)| (fold(&user.name), user.id));
        self.remember(projection, users.iter().map(|(_, user)| user));

        let mut lists = UserLists::with_capacity(parents.len());
        for (parents, user) in &users {
            parents.iter().for_each(|parent| lists.entry(*parent).or_default().push(user.clone()));
        }
        Ok(lists)
    }

    fn remember<'u>(&self, projection: Projection, users: impl Iterator<Item = &'u Arc<User>>) {
        let entries = users.map(|user| (user.id, (projection, user.clone())));
        self.known_users().of(&self.caller).users.extend(entries);
    }
}
