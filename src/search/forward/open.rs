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
