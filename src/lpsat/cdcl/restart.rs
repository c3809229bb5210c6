//! Restarts, and the changes of mode and place that begin with one.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Cdcl;
use crate::lcnf::Var;
use crate::lpsat::theory::Theory;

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
