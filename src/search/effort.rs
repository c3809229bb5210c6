//! Counters of the work that searches do.

use crate::lpsat::Statistics;

/// The work of all searches so far. With several threads it may differ from run to run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Effort {
    /// Of LPSAT.
    pub decisions: u64,
    /// Of LPSAT.
    pub conflicts: u64,
    /// Of LPSAT's simplex.
    pub pivots: u64,
    /// The states that forward search has stored.
    pub states: u64,
    /// Counted work, the same on every machine; a tick is about 10 ns.
    pub ticks: u64,
}

impl Effort {
    pub(super) fn of_search(states: usize, ticks: u64) -> Self {
        Self { states: states as u64, ticks, ..Self::default() }
    }
}

impl From<Statistics> for Effort {
    fn from(Statistics { decisions, conflicts, pivots, ticks, .. }: Statistics) -> Self {
        Self { decisions, conflicts, pivots, states: 0, ticks }
    }
}

impl std::ops::Add for Effort {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            decisions: self.decisions + other.decisions,
            conflicts: self.conflicts + other.conflicts,
            pivots: self.pivots + other.pivots,
            states: self.states + other.states,
            ticks: self.ticks + other.ticks,
        }
    }
}
