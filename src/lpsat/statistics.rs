//! Counters of the engine's work.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    pub decisions: u64,
    pub propagations: u64,
    pub conflicts: u64,
    /// The conflicts that came from the constraints rather than from a clause.
    pub theory_conflicts: u64,
    pub restarts: u64,
    pub pivots: u64,
    /// Counted work, the same on every machine; a tick is about 10 ns.
    pub ticks: u64,
}

impl std::ops::AddAssign for Statistics {
    fn add_assign(&mut self, other: Self) {
        self.decisions += other.decisions;
        self.propagations += other.propagations;
        self.conflicts += other.conflicts;
        self.theory_conflicts += other.theory_conflicts;
        self.restarts += other.restarts;
        self.pivots += other.pivots;
        self.ticks += other.ticks;
    }
}

impl std::iter::Sum for Statistics {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |mut total, part| {
            total += part;
            total
        })
    }
}
