//! Which value to try first: the one last held, or in the stable mode the one in the largest
//! conflict-free assignment seen lately (the target). A guide, such as the best solution so far, goes before both.

use crate::lcnf::{Lit, Var};

/// In conflicts; CaDiCaL's.
const REPHASE_INTERVAL: u64 = 1000;

#[derive(Clone, Default)]
pub struct Phases {
    saved: Vec<bool>,
    target: Vec<Option<bool>>,
    /// By variable, as far as it goes.
    pub guide: Vec<Option<bool>>,
    target_size: usize,
    rephases: u64,
    last_rephase: u64,
}

impl Phases {
    pub(super) fn add_variable(&mut self) {
        self.saved.push(false);
        self.target.push(None);
    }

    #[inline]
    pub fn save(&mut self, literal: Lit) {
        self.saved[literal.var().index()] = literal.is_positive();
    }

    #[inline]
    pub(super) fn pick(&self, variable: Var, is_stable: bool) -> bool {
        self.target[variable.index()].filter(|_| is_stable).unwrap_or(self.saved[variable.index()])
    }

    pub(super) fn note_consistent(&mut self, literals: &[Lit]) {
        if literals.len() > self.target_size {
            self.target_size = literals.len();
            for literal in literals {
                self.target[literal.var().index()] = Some(literal.is_positive());
            }
        }
    }

    pub(super) fn rephasing(&self, conflicts: u64) -> bool {
        conflicts >= self.last_rephase + REPHASE_INTERVAL * (self.rephases + 1)
    }

    /// Starts over from the target and from all false in turn, so that no region holds the search for good.
    pub(super) fn rephase(&mut self, conflicts: u64) {
        let keeps_target = self.rephases.is_multiple_of(2);
        for (saved, target) in self.saved.iter_mut().zip(&mut self.target) {
            *saved = target.take().unwrap_or(*saved) && keeps_target;
        }
        self.target_size = 0;
        self.rephases += 1;
        self.last_rephase = conflicts;
    }
}
