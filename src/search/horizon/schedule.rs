//! Which horizons to try, how many at once, and how to share the time between them.

/// The order in which horizons are tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum HorizonSchedule {
    /// 0, 1, 2, ..., each after the one before is refuted; finds the fewest steps
    Sequential,
    /// Algorithm B: 0, 5, 10, ..., 18 at once, each with 0.9 of the time of the one before
    B,
    /// Algorithm C: as B, but each horizon is about 1.4 times the one before
    C,
}

/// The ticks that a horizon gets where no claim depends on it. A formula with time grows with the pairs of its points.
pub fn patience_for(horizon: usize) -> u64 {
    const TICKS_PER_PAIR: u64 = 200_000;
    TICKS_PER_PAIR * (horizon * horizon) as u64
}

pub struct Horizons {
    pub most_at_once: usize,
    /// A horizon gets this much time for each unit that the one before it gets.
    pub rate: f64,
    next: fn(usize) -> usize,
}

impl Horizons {
    pub fn of(schedule: HorizonSchedule, is_impatient: bool) -> Self {
        match schedule {
            HorizonSchedule::Sequential if is_impatient => {
                Self { most_at_once: 1, rate: 1.0, next: |horizon| horizon + 1 + horizon / 8 }
            }
            HorizonSchedule::Sequential => Self { most_at_once: 1, rate: 1.0, next: |horizon| horizon + 1 },
            HorizonSchedule::B => Self::algorithm_b(),
            HorizonSchedule::C => Self::algorithm_c(),
        }
    }

    /// Refuting the horizons just below the shortest plan is far harder than solving those just
    /// above it, so several run at once, with geometrically falling shares of the time.
    fn algorithm_b() -> Self {
        Self { most_at_once: 18, rate: 0.9, next: |horizon| horizon + 5 }
    }

    /// Horizons grow geometrically too, which reaches plans of hundreds of steps.
    fn algorithm_c() -> Self {
        Self { most_at_once: 18, rate: 0.9, next: |horizon| (horizon + 5).max(horizon * 7 / 5) }
    }

    pub fn after(&self, horizon: usize) -> usize {
        (self.next)(horizon)
    }
}
