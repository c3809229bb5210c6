//! An open list: the least key first, and among equal keys the oldest.

use std::collections::{BTreeMap, VecDeque};

pub struct Open<T> {
    buckets: BTreeMap<u64, VecDeque<T>>,
    len: usize,
}

impl<T> Default for Open<T> {
    fn default() -> Self {
        Self { buckets: BTreeMap::new(), len: 0 }
    }
}

/// A key that orders as the number does. Numbers that agree in their first 16 binary digits share one,
/// so that there are few buckets.
pub fn key_of(number: f32) -> u64 {
    let bits = number.to_bits();
    u64::from(if number.is_sign_negative() { !bits } else { bits | 1 << 31 }) >> 8
}

impl<T> Open<T> {
    pub fn push(&mut self, key: u64, item: T) {
        self.buckets.entry(key).or_default().push_back(item);
        self.len += 1;
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn least_key(&self) -> Option<u64> {
        self.buckets.first_key_value().map(|bucket| *bucket.0)
    }

    pub fn first(&mut self) -> Option<&mut T> {
        self.buckets.first_entry()?.into_mut().front_mut()
    }

    pub fn pop(&mut self) -> Option<T> {
        let mut bucket = self.buckets.first_entry()?;
        let item = bucket.get_mut().pop_front();
        if bucket.get().is_empty() {
            bucket.remove();
        }
        self.len -= 1;
        item
    }

    pub fn bytes(&self) -> usize {
        3 * size_of::<T>() * self.len / 2 + 100 * self.buckets.len()
    }
}

/// The preferred successors and all of them, which take turns as in LAMA.
pub struct Alternation<T> {
    pub preferred: Open<T>,
    pub all: Open<T>,
    /// How many more turns the preferred queue has had.
    lead: i64,
}

impl<T> Default for Alternation<T> {
    fn default() -> Self {
        Self { preferred: Open::default(), all: Open::default(), lead: 0 }
    }
}

impl<T> Alternation<T> {
    /// The queue whose turn it is; it is empty only if both are.
    pub fn next_turn(&mut self) -> &mut Open<T> {
        let is_preferred = !self.preferred.is_empty() && (self.lead <= 0 || self.all.is_empty());
        self.lead += if is_preferred { 1 } else { -1 };
        if is_preferred { &mut self.preferred } else { &mut self.all }
    }

    pub fn boost(&mut self, turns: i64) {
        self.lead -= turns;
    }

    pub fn bytes(&self) -> usize {
        self.preferred.bytes() + self.all.bytes()
    }
}
