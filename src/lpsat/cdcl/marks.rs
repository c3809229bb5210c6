//! The scratch space of conflict analysis.

use super::Trail;
use crate::lcnf::{Lit, Var};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Unseen,
    /// In the learnt clause, resolved away, or implied by the clause's literals.
    Covered,
    /// Not implied by the clause's literals.
    Needed,
}

#[derive(Clone, Default)]
pub struct Analysis {
    pub marks: Vec<Mark>,
    pub marked: Vec<Var>,
    pub learnt: Vec<Lit>,
    /// A stack of the reasons being read.
    pub antecedents: Vec<Lit>,
    pub levels: LevelSet,
    pub clause_levels: LevelSet,
}

/// A set of decision levels that is emptied in constant time.
#[derive(Clone, Default)]
pub struct LevelSet {
    stamps: Vec<u64>,
    stamp: u64,
}

impl LevelSet {
    /// Makes this the set of the literals' levels, and returns its size.
    pub fn collect(&mut self, trail: &Trail, literals: &[Lit]) -> u32 {
        self.stamp += 1;
        self.stamps.resize(self.stamps.len().max(trail.level() as usize + 1), 0);
        let stamp = |literal: &&Lit| {
            std::mem::replace(&mut self.stamps[trail.level_of(literal.var()) as usize], self.stamp)
                != self.stamp
        };
        literals.iter().filter(stamp).count() as u32
    }

    pub fn contains(&self, level: u32) -> bool {
        self.stamps[level as usize] == self.stamp
    }
}

impl Analysis {
    pub fn add_variable(&mut self) {
        self.marks.push(Mark::Unseen);
    }

    pub fn mark(&mut self, variable: Var, mark: Mark) {
        self.marks[variable.index()] = mark;
        self.marked.push(variable);
    }

    pub fn clear_marks_from(&mut self, start: usize) {
        for variable in self.marked.drain(start..) {
            self.marks[variable.index()] = Mark::Unseen;
        }
    }
}
