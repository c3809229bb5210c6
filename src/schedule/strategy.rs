//! A way of looking for a plan that can be paused and resumed.

use crate::lpsat::Statistics;
use crate::task::GroundPlan;

/// Where a strategy stands after a slice of work.
#[derive(Debug)]
pub enum Progress {
    Searching,
    Found(GroundPlan),
    /// Proved: no plan of any length exists.
    Unsolvable,
    /// The strategy has nothing left to try; this proves nothing.
    Exhausted,
}

/// What a strategy does depends only on its task, its seed and the slices it is given, never on a
/// clock. A tick is about 10 ns of work.
pub trait Strategy: Send {
    fn name(&self) -> &'static str;

    /// Works for about `ticks`, and returns the ticks really spent, encoding included.
    fn advance(&mut self, ticks: u64) -> (Progress, u64);

    /// The engine's counters, summed over the formulas so far.
    fn statistics(&self) -> Statistics;
}
