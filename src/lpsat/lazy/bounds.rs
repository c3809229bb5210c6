//! The present bound of each variable, with the history that explains it.

use super::system::{Signed, System};
use crate::lcnf::Lit;

pub const NO_CHANGE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub enum Cause {
    /// It says so. Only literals change the bounds of integers, so that learnt clauses can name those.
    Literal(Lit),
    Arc {
        literal: Lit,
        from: Signed,
        gap: i64,
    },
    Sum(u32),
}

#[derive(Clone, Copy)]
pub struct Change {
    pub variable: Signed,
    pub old: i64,
    /// The change of that variable before this one.
    pub previous: u32,
    pub cause: Cause,
}

#[derive(Clone)]
pub struct Bounds {
    /// By signed variable: its lower bound now and at the root level, and its last change since then.
    pub lower: Vec<i64>,
    pub at_root: Vec<i64>,
    pub latest: Vec<u32>,
    pub changes: Vec<Change>,
    /// By sum: its limit, less its terms at their lower bounds.
    pub slacks: Vec<i64>,
}

impl Bounds {
    pub fn new(system: &System) -> Self {
        let lower = system.initial.clone();
        let slacks = system.sums.iter().map(|sum| {
            sum.limit - sum.terms.iter().map(|term| term.weight * lower[term.variable.index()]).sum::<i64>()
        });
        Self {
            slacks: slacks.collect(),
            latest: vec![NO_CHANGE; lower.len()],
            at_root: lower.clone(),
            lower,
            changes: Vec::new(),
        }
    }

    #[inline]
    pub fn lower(&self, variable: Signed) -> i64 {
        self.lower[variable.index()]
    }

    #[inline]
    pub fn upper(&self, variable: Signed) -> i64 {
        -self.lower(!variable)
    }

    #[inline]
    pub fn raise(&mut self, system: &System, variable: Signed, value: i64, cause: Cause) {
        let old = std::mem::replace(&mut self.lower[variable.index()], value);
        let previous = std::mem::replace(&mut self.latest[variable.index()], self.changes.len() as u32);
        self.changes.push(Change { variable, old, previous, cause });
        for &(sum, weight) in &system.occurrences[variable.index()] {
            self.slacks[sum as usize] -= weight * (value - old);
        }
    }

    /// Keeps the first `count` changes.
    pub fn undo_to(&mut self, system: &System, count: usize) {
        for Change { variable, old, previous, .. } in self.changes.drain(count..).rev() {
            let value = std::mem::replace(&mut self.lower[variable.index()], old);
            self.latest[variable.index()] = previous;
            for &(sum, weight) in &system.occurrences[variable.index()] {
                self.slacks[sum as usize] += weight * (value - old);
            }
        }
    }

    /// Makes all changes final. They then need no explanation.
    pub fn commit(&mut self) {
        for Change { variable, .. } in self.changes.drain(..) {
            self.at_root[variable.index()] = self.lower[variable.index()];
            self.latest[variable.index()] = NO_CHANGE;
        }
    }

    /// The lower bound as it was after the first `count` changes.
    #[inline]
    pub fn lower_after(&self, variable: Signed, count: u32) -> i64 {
        let (mut value, mut change) = (self.lower(variable), self.latest[variable.index()]);
        while change != NO_CHANGE && change >= count {
            Change { old: value, previous: change, .. } = self.changes[change as usize];
        }
        value
    }

    /// The first change that brought the variable to `value` or above; `None` if it was there at the root.
    #[inline]
    pub fn first_reaching(&self, variable: Signed, value: i64) -> Option<u32> {
        if self.at_root[variable.index()] >= value {
            return None;
        }
        let mut change = self.latest[variable.index()];
        while self.changes[change as usize].old >= value {
            change = self.changes[change as usize].previous;
        }
        Some(change)
    }
}
