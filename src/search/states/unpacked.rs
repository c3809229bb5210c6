//! The state that a search stands in, unpacked. Actions change it in place, and are undone from its log.

use super::numbers::Code;
use super::words;
use crate::task::FactLit;

#[derive(Default)]
pub struct UnpackedState {
    /// A bit for each.
    pub facts: Vec<u64>,
    pub codes: Vec<Code>,
    /// The facts that have flipped, and the fluents that were written, each with its old code.
    pub flipped: Vec<u32>,
    pub written: Vec<(u32, Code)>,
}

/// A length of the log.
#[derive(Clone, Copy, Default)]
pub struct Mark(usize, usize);

impl UnpackedState {
    pub fn new(facts: usize, fluents: usize) -> Self {
        Self { facts: vec![0; facts.div_ceil(64)], codes: vec![0; fluents], ..Self::default() }
    }

    #[inline]
    pub fn has(&self, literal: FactLit) -> bool {
        words::contains(&self.facts, literal.fact().index()) == literal.is_positive()
    }

    #[inline]
    fn flip(&mut self, fact: u32) {
        self.facts[fact as usize / 64] ^= 1 << (fact % 64);
    }

    #[inline]
    pub fn make(&mut self, literal: FactLit) {
        if !self.has(literal) {
            self.flip(literal.fact().0);
            self.flipped.push(literal.fact().0);
        }
    }

    #[inline]
    pub fn write(&mut self, fluent: u32, code: Code) {
        self.written.push((fluent, std::mem::replace(&mut self.codes[fluent as usize], code)));
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark(self.flipped.len(), self.written.len())
    }

    pub fn log_since(&self, Mark(flipped, written): Mark) -> (&[u32], &[(u32, Code)]) {
        (&self.flipped[flipped..], &self.written[written..])
    }

    #[inline]
    pub fn undo_to(&mut self, Mark(flipped, written): Mark) {
        while self.flipped.len() > flipped
            && let Some(fact) = self.flipped.pop()
        {
            self.flip(fact);
        }
        while self.written.len() > written
            && let Some((fluent, code)) = self.written.pop()
        {
            self.codes[fluent as usize] = code;
        }
    }

    /// Drops from the log the facts that have flipped there and back since the mark.
    pub fn condense_flips(&mut self, Mark(first, _): Mark) {
        self.flipped[first..].sort_unstable();
        let mut kept = first;
        for position in first..self.flipped.len() {
            if kept > first && self.flipped[kept - 1] == self.flipped[position] {
                kept -= 1;
            } else {
                self.flipped[kept] = self.flipped[position];
                kept += 1;
            }
        }
        self.flipped.truncate(kept);
    }

    #[inline]
    pub fn forget_log(&mut self) {
        self.flipped.clear();
        self.written.clear();
    }
}
