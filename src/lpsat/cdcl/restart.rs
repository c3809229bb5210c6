//! When to restart. The focused mode restarts as soon as learnt clauses get worse than usual, which
//! suits refutations. The stable mode restarts rarely, on Luby's sequence, which suits solutions.
//! The two alternate with equal, growing budgets.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Cdcl;
use crate::lcnf::Var;
use crate::lpsat::theory::Theory;

const FAST_WINDOW: f64 = 33.0;
const SLOW_WINDOW: f64 = 1e5;
const MARGIN: f64 = 1.1;
const MIN_FOCUSED_RUN: u64 = 20;
const LUBY_UNIT: u64 = 512;
/// The first mode ends after this many conflicts, or after a tenth of them if they were dear.
const FIRST_MODE_CONFLICTS: u64 = 1000;
const FIRST_MODE_TICKS: u64 = 5_000_000;
/// After this many conflicts among constraints, the focused mode stays in one place only for a visit.
const THEORY_CONFLICTS_BEFORE_VISITS: u64 = 5000;
const VISIT_CONFLICTS: u64 = 300;

#[derive(Default)]
pub struct Restarts {
    pub is_stable: bool,
    fast_glue: f64,
    slow_glue: f64,
    conflicts: u64,
    conflicts_in_run: u64,
    stable_runs: u64,
    switches: u64,
    conflicts_before_visit: u64,
    /// The ticks that the first mode took, and those at which the present one ends.
    mode_unit: u64,
    mode_end: u64,
}

/// 1, 1, 2, 1, 1, 2, 4, ... for positions from 1.
fn luby(mut position: u64) -> u64 {
    while !(position + 1).is_power_of_two() {
        position -= (1 << position.ilog2()) - 1;
    }
    position.div_ceil(2)
}

impl Restarts {
    pub fn has_run_for(&self, conflicts: u64) -> bool {
        self.conflicts_in_run >= conflicts
    }

    pub fn note_conflict(&mut self, glue: u32) {
        self.conflicts += 1;
        self.conflicts_in_run += 1;
        let seen = self.conflicts as f64;
        self.fast_glue += (f64::from(glue) - self.fast_glue) / seen.min(FAST_WINDOW);
        self.slow_glue += (f64::from(glue) - self.slow_glue) / seen.min(SLOW_WINDOW);
    }

    pub fn restarting(&self) -> bool {
        if self.is_stable {
            self.conflicts_in_run >= LUBY_UNIT * luby(self.stable_runs + 1)
        } else {
            self.conflicts_in_run >= MIN_FOCUSED_RUN && self.fast_glue > MARGIN * self.slow_glue
        }
    }

    pub fn moving_on(&self, theory_conflicts: u64) -> bool {
        !self.is_stable
            && theory_conflicts >= THEORY_CONFLICTS_BEFORE_VISITS
            && self.conflicts >= self.conflicts_before_visit + VISIT_CONFLICTS
    }

    pub fn switching(&self, ticks: u64) -> bool {
        if self.switches == 0 {
            self.conflicts >= FIRST_MODE_CONFLICTS / if ticks > FIRST_MODE_TICKS { 10 } else { 1 }
        } else {
            ticks >= self.mode_end
        }
    }
}

impl Cdcl {
    /// Keeps the levels that would be decided again in the same order.
    pub(super) fn restart(&mut self, theory: &mut dyn Theory, reuses_trail: bool) {
        self.statistics.restarts += 1;
        self.restarts.conflicts_in_run = 0;
        self.restarts.stable_runs += u64::from(self.restarts.is_stable);
        let mut level = (self.assumptions.len() as u32).min(self.trail.level());
        if reuses_trail && let Some(next) = self.order.next(&self.trail, &mut self.statistics.ticks) {
            let is_kept =
                |level| self.order.activity(self.trail.above(level)[0].var()) > self.order.activity(next);
            while level < self.trail.level() && is_kept(level) {
                level += 1;
            }
        }
        self.backtrack(level, theory);
    }

    /// Restarts in a random part of the formula. Recent conflicts can hold the search in a hard part for
    /// good, while another part has a short refutation.
    pub(super) fn move_on(&mut self, theory: &mut dyn Theory) {
        self.restart(theory, false);
        self.restarts.conflicts_before_visit = self.restarts.conflicts;
        let count = self.trail.variable_count();
        let place = Xoshiro256PlusPlus::seed_from_u64(self.statistics.conflicts).random_range(0..count);
        self.order.requeue_from(Var(place as u32));
        self.statistics.ticks += 10 * count as u64;
    }

    pub(super) fn switch_mode(&mut self, ticks: u64, theory: &mut dyn Theory) {
        self.restart(theory, false);
        let restarts = &mut self.restarts;
        if restarts.switches == 0 {
            restarts.mode_unit = ticks;
        }
        restarts.switches += 1;
        restarts.is_stable = !restarts.is_stable;
        restarts.mode_end = ticks + restarts.mode_unit * (restarts.switches / 2 + 1).pow(2);
        self.order.switch(restarts.is_stable);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn luby_sequence_starts_as_published() {
        assert_eq!(
            (1..=15).map(super::luby).collect::<Vec<_>>(),
            [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]
        );
    }
}
