//! A way of looking for a plan that can be paused and resumed.

use super::meter::Meter;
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
    fn advance(&mut self, ticks: u64) -> (Progress, u64) {
        self.meter().begin_slice(ticks);
        let mut progress = Progress::Searching;
        while self.meter().left() > 0 && matches!(progress, Progress::Searching) {
            progress = self.work();
        }
        (progress, self.meter().spent())
    }

    fn meter(&mut self) -> &mut Meter;

    /// Does one piece of work, and charges it to the meter.
    fn work(&mut self) -> Progress;

    /// The engine's counters, summed over the formulas so far.
    fn statistics(&self) -> Statistics;
}
