//! Which ids may be in use, in a fixed amount of memory. It spares most look-ups in the database.

use std::hash::{BuildHasher, RandomState};

use uuid::Uuid;

/// With this many, fewer than one new id in a hundred is taken for a used one.
const BITS_PER_ID: u64 = 128;
const MAX_BYTES: u64 = 64 << 20;

/// A Bloom filter with one hash.
pub struct Seen {
    bits: Vec<u8>,
    hasher: RandomState,
}

impl Seen {
    pub fn with_room_for(ids: u64) -> Self {
        let bytes = ids.saturating_mul(BITS_PER_ID / 8).clamp(1, MAX_BYTES);
        Self { bits: vec![0; bytes as usize], hasher: RandomState::new() }
    }

    /// Adds the id. False means that it was certainly not there before.
    pub fn add(&mut self, id: Uuid) -> bool {
        let hash = self.hasher.hash_one(id);
        let (place, bit) = ((hash >> 3) as usize % self.bits.len(), 1 << (hash & 7));
        let was_set = self.bits[place] & bit != 0;
        self.bits[place] |= bit;
        was_set
    }
}
