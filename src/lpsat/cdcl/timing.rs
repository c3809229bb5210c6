//! When to restart and to reduce.
//!
//! The focused mode restarts as soon as learnt clauses get worse than usual, which
//! suits refutations. The stable mode restarts rarely, on Luby's sequence, which suits solutions.
//! The two alternate with equal, growing budgets.

/// The windows of the two averages of the glue, and the margin between them, are CaDiCaL's.
const FAST_WINDOW: f64 = 33.0;
const SLOW_WINDOW: f64 = 1e5;
const MARGIN: f64 = 1.1;
/// CaDiCaL restarts after 2 conflicts; here each restart also unwinds the simplex's bounds.
const MIN_FOCUSED_RUN: u64 = 20;
/// Half of CaDiCaL's period of reluctant doubling.
const LUBY_UNIT: u64 = 512;
/// The first mode ends after this many conflicts, as in CaDiCaL, or after a tenth of them if they were dear.
const FIRST_MODE_CONFLICTS: u64 = 1000;
const FIRST_MODE_TICKS: u64 = 5_000_000;
/// After this many conflicts among constraints, the focused mode stays in one place only for a visit.
const THEORY_CONFLICTS_BEFORE_VISITS: u64 = 5000;
const VISIT_CONFLICTS: u64 = 300;

#[derive(Clone, Default)]
pub struct Restarts {
    pub is_stable: bool,
    fast_glue: f64,
    slow_glue: f64,
    pub conflicts: u64,
    pub conflicts_in_run: u64,
    pub stable_runs: u64,
    pub switches: u64,
    pub conflicts_before_visit: u64,
    /// The ticks that the first mode took, and those at which the present one ends.
    pub mode_unit: u64,
    pub mode_end: u64,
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

/// The state of the search at the last reduction.
#[derive(Clone, Default)]
pub struct Reductions {
    pub count: u64,
    pub last_conflicts: u64,
    pub last_ticks: u64,
    pub last_root_size: usize,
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
