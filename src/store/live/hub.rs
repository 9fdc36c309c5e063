//! This instance's subscribers, by company and by user. Publishing never waits for any of them.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tokio::sync::mpsc;
use tokio_util::sync::CancellationToken;
use uuid::Uuid;

use super::{Event, Topic};

#[derive(Clone, Default)]
pub struct Hub(Arc<Mutex<Registry>>);

#[derive(Default)]
struct Registry {
    entries: HashMap<u64, Entry>,
    by_company: HashMap<Option<Uuid>, HashSet<u64>>,
    by_user: HashMap<Uuid, HashSet<u64>>,
    next_id: u64,
    /// Events are not arriving, so a subscriber would miss them.
    deaf: bool,
}

pub struct Interest {
    pub user: Uuid,
    pub company: Option<Uuid>,
    pub topic: Topic,
    /// Cancelled when the subscriber has missed an event, and has to be disconnected.
    pub missed: CancellationToken,
}

struct Entry {
    interest: Interest,
    // Shared and so small, since a channel sets room aside for a block of events even while it is idle.
    events: mpsc::Sender<Arc<Event>>,
}

pub enum Refused {
    TooManyForUser,
    Deaf,
}

/// Leaves the hub when dropped.
pub struct Subscriber {
    hub: Hub,
    id: u64,
    events: mpsc::Receiver<Arc<Event>>,
}

impl Hub {
    fn registry(&self) -> MutexGuard<'_, Registry> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn subscribe(
        &self,
        interest: Interest,
        backlog: usize,
        per_user: usize,
    ) -> Result<Subscriber, Refused> {
        let mut registry = self.registry();
        if registry.deaf {
            return Err(Refused::Deaf);
        }
        if registry.by_user.get(&interest.user).map_or(0, HashSet::len) >= per_user {
            return Err(Refused::TooManyForUser);
        }
        registry.next_id += 1;
        let (id, (sender, events)) = (registry.next_id, mpsc::channel(backlog));
        registry.by_company.entry(interest.company).or_default().insert(id);
        registry.by_user.entry(interest.user).or_default().insert(id);
        registry.entries.insert(id, Entry { interest, events: sender });
        Ok(Subscriber { hub: self.clone(), id, events })
    }

    pub fn publish(&self, event: Event) {
        let (registry, (company, user)) = (self.registry(), event.audience());
        let event = Arc::new(event);
        let offer = |id: &u64| {
            let Some(Entry { interest, events }) = registry.entries.get(id) else { return };
            let wanted = (company.is_none() || company == interest.company)
                && event.concerns(interest.topic);
            if wanted && events.try_send(event.clone()).is_err() {
                interest.missed.cancel();
            }
        };
        match (user, company) {
            (Some(user), _) => registry.by_user.get(&user).into_iter().flatten().for_each(offer),
            (None, Some(_)) => {
                registry.by_company.get(&company).into_iter().flatten().for_each(offer)
            }
            (None, None) => registry.entries.keys().for_each(offer),
        }
    }

    pub fn subscriptions(&self) -> usize {
        self.registry().entries.len()
    }

    pub fn is_deaf(&self) -> bool {
        self.registry().deaf
    }

    /// Going deaf disconnects everyone, so that they know to reload.
    pub(super) fn set_deaf(&self, deaf: bool) {
        let mut registry = self.registry();
        registry.deaf = deaf;
        registry.entries.values().filter(|_| deaf).for_each(|entry| entry.interest.missed.cancel());
    }
}

impl Subscriber {
    pub async fn next(&mut self) -> Option<Event> {
        self.events.recv().await.map(|event| *event)
    }
}

impl Drop for Subscriber {
    fn drop(&mut self) {
        fn forget<K: Eq + std::hash::Hash>(index: &mut HashMap<K, HashSet<u64>>, key: &K, id: u64) {
            if index.get_mut(key).is_some_and(|ids| ids.remove(&id) && ids.is_empty()) {
                index.remove(key);
            }
        }
        let mut registry = self.hub.registry();
        if let Some(Entry { interest, .. }) = registry.entries.remove(&self.id) {
            forget(&mut registry.by_company, &interest.company, self.id);
            forget(&mut registry.by_user, &interest.user, self.id);
        }
    }
}
