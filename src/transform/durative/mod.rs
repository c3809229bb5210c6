//! Durative actions as actions without a duration: as units, or as starts and ends.

mod compilation;
mod envelopes;
mod frame;
mod snaps;
mod timetable;
mod units;

pub use compilation::{Compilation, Compilations, Granularity};
pub use snaps::Snaps;
pub use timetable::Timetable;

use super::{FoundPlan, Guarantees, Transformation};
use crate::task::{GroundPlan, Task};

/// A compilation lacks some ways to overlap, and there may be no time for its plans. So it guarantees nothing.
impl Transformation for Compilation<'_> {
    fn task(&self) -> &Task {
        &self.task
    }

    fn guarantees(&self) -> Guarantees {
        Guarantees::empty()
    }

    fn lift(&self, plan: GroundPlan) -> Option<FoundPlan> {
        Timetable::schedule(self, plan).map(FoundPlan::Timed)
    }
}
