//! The names that a script declares or defines.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;

use super::terms::{Term, Value};
use crate::lcnf::sum::Sum;

/// Kept small, so that the table stays in the cache.
pub enum Global {
    Boolean(Term),
    Number(Box<Sum>),
    Function(usize),
}

impl From<Value> for Global {
    fn from(value: Value) -> Self {
        match value {
            Value::Boolean(term) => Self::Boolean(term),
            Value::Number(sum) => Self::Number(Box::new(sum)),
        }
    }
}

/// A short name is held in a word, so that a look-up need not visit its declaration far back in the text.
#[derive(PartialEq, Eq)]
enum Key<'a> {
    Short(u64),
    Long(&'a str),
}

impl<'a> Key<'a> {
    #[inline]
    fn of(name: &'a str) -> Self {
        // The text has no zero byte, so different names give different words.
        match name.len() {
            0..=8 => Self::Short(name.bytes().fold(0, |word, byte| word << 8 | u64::from(byte))),
            _ => Self::Long(name),
        }
    }
}

impl Hash for Key<'_> {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match self {
            // Folded, so that the first characters reach the low bits too.
            Self::Short(word) => (word ^ word >> 29).hash(hasher),
            Self::Long(name) => name.hash(hasher),
        }
    }
}

#[derive(Default)]
pub struct Globals<'a> {
    table: FxHashMap<Key<'a>, Global>,
    /// In the order of their definition.
    names: Vec<&'a str>,
}

impl<'a> Globals<'a> {
    #[inline]
    pub fn get(&self, name: &'a str) -> Option<&Global> {
        self.table.get(&Key::of(name))
    }

    pub fn define(&mut self, name: &'a str, global: Global) {
        self.table.insert(Key::of(name), global);
        self.names.push(name);
    }

    pub fn names(&self) -> &[&'a str] {
        &self.names
    }

    /// Forgets all but the first `count` names.
    pub fn truncate(&mut self, count: usize) {
        for name in self.names.drain(count..) {
            self.table.remove(&Key::of(name));
        }
    }
}
