//! The partial assignment, in the order in which it was made. Levels never decrease along it.

use crate::lcnf::{Lit, Var};

/// The place of a long clause in the arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClauseRef(pub(super) u32);

/// Why a literal is true. Nothing reads the reasons of the root level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Decision,
    /// The false other literal of a binary clause.
    Binary(Lit),
    Clause(ClauseRef),
    /// A token for the theory to explain, should the need arise.
    Theory(u32),
}

#[derive(Clone, Copy)]
struct Cause {
    level: u32,
    reason: Reason,
}

#[derive(Clone, Default)]
pub struct Trail {
    /// By literal: 1 for true, -1 for false, 0 for unassigned.
    values: Vec<i8>,
    causes: Vec<Cause>,
    literals: Vec<Lit>,
    level_starts: Vec<u32>,
    /// How many literals have had their binary clauses, and their long clauses, visited.
    pub(super) binary_head: usize,
    pub(super) long_head: usize,
}

impl Trail {
    pub(super) fn add_variable(&mut self) {
        self.values.extend([0, 0]);
        self.causes.push(Cause { level: 0, reason: Reason::Decision });
    }

    pub fn variable_count(&self) -> usize {
        self.causes.len()
    }

    #[inline]
    pub(super) fn sign(&self, literal: Lit) -> i8 {
        self.values[literal.index()]
    }

    #[inline]
    pub fn is_true(&self, literal: Lit) -> bool {
        self.sign(literal) > 0
    }

    #[inline]
    pub fn is_false(&self, literal: Lit) -> bool {
        self.sign(literal) < 0
    }

    #[inline]
    pub fn value(&self, literal: Lit) -> Option<bool> {
        let sign = self.sign(literal);
        (sign != 0).then_some(sign > 0)
    }

    #[inline]
    pub fn level(&self) -> u32 {
        self.level_starts.len() as u32
    }

    #[inline]
    pub fn level_of(&self, variable: Var) -> u32 {
        self.causes[variable.index()].level
    }

    #[inline]
    pub fn reason(&self, variable: Var) -> Reason {
        self.causes[variable.index()].reason
    }

    #[inline]
    pub fn literals(&self) -> &[Lit] {
        &self.literals
    }

    /// How many literals were assigned at `level` or below.
    pub fn length_at(&self, level: u32) -> usize {
        self.level_starts.get(level as usize).map_or(self.literals.len(), |&start| start as usize)
    }

    /// The literals assigned at levels above `level`.
    pub fn above(&self, level: u32) -> &[Lit] {
        &self.literals[self.length_at(level)..]
    }

    #[inline]
    pub fn assign(&mut self, literal: Lit, reason: Reason) {
        debug_assert_eq!(self.value(literal), None);
        self.values[literal.index()] = 1;
        self.values[(!literal).index()] = -1;
        self.causes[literal.var().index()] = Cause { level: self.level(), reason };
        self.literals.push(literal);
    }

    pub(super) fn open_level(&mut self) {
        self.level_starts.push(self.literals.len() as u32);
    }

    pub fn decide(&mut self, literal: Lit) {
        self.open_level();
        self.assign(literal, Reason::Decision);
    }

    pub(super) fn backtrack(&mut self, level: u32) {
        let length = self.length_at(level);
        for literal in self.literals.drain(length..) {
            self.values[literal.index()] = 0;
            self.values[(!literal).index()] = 0;
        }
        self.level_starts.truncate(level as usize);
        self.binary_head = self.binary_head.min(length);
        self.long_head = self.long_head.min(length);
    }
}
