//! How the search differs while a [`crate::lpsat::Branching`] or the theory makes its decisions.
//!
//! Advice ignores saved phases, and each advised decision propagates far, so a lost assignment is
//! dear to rebuild. The search therefore restarts at a fixed interval rather than eagerly, and takes
//! back only one level where a backjump would undo much. It keeps VSIDS scores, for the adviser to read.

use super::Cdcl;
use crate::lpsat::theory::Theory;

const CONFLICTS_BETWEEN_RESTARTS: u64 = 100;
const MOST_ASSIGNMENTS_UNDONE: usize = 3000;

impl Cdcl {
    pub fn set_advised(&mut self, is_advised: bool) {
        self.is_advised = is_advised;
        if self.is_advised && !self.order.uses_scores() {
            self.order.switch(true);
        }
    }

    /// Does the one chore that is due, if any.
    pub(super) fn tidy_up_advised(&mut self, theory: &mut dyn Theory) -> bool {
        if self.restarts.has_run_for(CONFLICTS_BETWEEN_RESTARTS) {
            self.restart(theory, false);
        } else if self.reducing() {
            self.reduce(theory);
        } else {
            return false;
        }
        true
    }

    /// The level at which to assign a literal that a new clause implies at `lowest`. A higher one is
    /// sound: after a later backtrack the implication may be missed, but never the clause's failure.
    pub(super) fn assertion_level(&self, lowest: u32) -> u32 {
        let previous = self.trail.level().saturating_sub(1).max(lowest);
        let undone = self.trail.length_at(previous) - self.trail.length_at(lowest);
        let is_for_good = lowest as usize <= self.assumptions.len();
        if self.is_advised && !is_for_good && undone > MOST_ASSIGNMENTS_UNDONE { previous } else { lowest }
    }
}
