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
use crate::num::Rational;
use crate::task::{GroundPlan, Run, State, Task};
use crate::timed::TimedPlan;

impl Compilation<'_> {
    /// Gives the happenings of a plan, in their order, their earliest times. Returns that plan and its cost, unless the
    /// happenings are no plan of this compilation, or there is no time for them.
    pub fn retime(&self, plan: &TimedPlan) -> Option<(TimedPlan, Rational)> {
        let runs: Vec<_> =
            self.lower(plan).into_iter().map(|occurrence| Run { occurrence, count: 1 }).collect();
        let (task, sequence) = (&self.task, GroundPlan::sequence(&runs, plan.chosen.clone()));
        if Run::actions(&runs).any(|action| !task.action(action).parameters.is_empty()) {
            return None;
        }
        let end =
            State::before(task, &sequence).after(task, &runs).filter(|end| end.satisfies(&task.goal))?;
        let plan = Timetable::schedule(self, sequence)?;
        let cost = match &task.metric {
            Some(metric) => metric.cost(&end, 0) + metric.cost_per_time() * plan.makespan(),
            None => plan.makespan(),
        };
        Some((plan, cost))
    }
}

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
