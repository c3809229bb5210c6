//! Random restarts at a fixed or doubling cutoff (section 8.3).
//!
//! A restart forgets the variable scores and phases and takes a new seed. Unlike the paper's, it keeps
//! the learnt clauses, so that a fixed cutoff can still refute a formula.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{PaperOptions, RestartPolicy};
use crate::lcnf::Var;
use crate::lpsat::cdcl::order::Order;
use crate::lpsat::cdcl::{Cdcl, Phases};
use crate::lpsat::theory::Theory;

pub struct Cutoff {
    policy: RestartPolicy,
    conflicts_allowed: u64,
    conflicts_at_start: u64,
    random: Xoshiro256PlusPlus,
}

impl Cutoff {
    pub fn new(options: &PaperOptions, seed: u64) -> Self {
        Self {
            policy: options.restarts,
            conflicts_allowed: options.cutoff.get(),
            conflicts_at_start: 0,
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
        }
    }

    pub fn is_reached(&self, conflicts: u64) -> bool {
        matches!(self.policy, RestartPolicy::Fixed | RestartPolicy::Doubling)
            && conflicts - self.conflicts_at_start >= self.conflicts_allowed
    }

    /// Never 0, which stands for no noise at all.
    pub fn seed(&mut self) -> u64 {
        self.random.random_range(1..=u64::MAX)
    }

    pub fn restart(&mut self, cdcl: &mut Cdcl, theory: &mut dyn Theory) {
        cdcl.restart(theory, false);
        self.conflicts_at_start = cdcl.statistics.conflicts;
        if self.policy == RestartPolicy::Doubling {
            self.conflicts_allowed = self.conflicts_allowed.saturating_mul(2);
        }
        let old_order = std::mem::replace(&mut cdcl.order, Order::new(self.seed()));
        cdcl.phases = Phases::default();
        for variable in (0..cdcl.trail.variable_count() as u32).map(Var) {
            cdcl.phases.add_variable();
            cdcl.order.add_variable();
            if old_order.is_enabled(variable) {
                cdcl.order.enable(variable);
            }
        }
        cdcl.order.switch(true);
        cdcl.statistics.ticks += 10 * cdcl.trail.variable_count() as u64;
    }
}
