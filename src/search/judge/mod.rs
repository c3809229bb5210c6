//! Prices the plans of a task with costs, for the referee of a race for the best plan.

mod pump;

use pump::Pumps;

use crate::num::Rational;
use crate::task::Elimination;
use crate::task::{GroundPlan, Run, State, Task};

/// Each new plan gets this much elimination.
const ELIMINATION_TICKS: u64 = 1_000_000;
/// A longer plan is no improvement: to check it and to write it down would take seconds.
const MOST_ACTIONS: u64 = 1_000_000;

pub struct CostJudge<'t> {
    task: &'t Task,
    grain: Option<Rational>,
    pumps: Pumps<'t>,
}

/// A plan without its needless actions.
pub struct PricedPlan {
    pub plan: GroundPlan,
    pub cost: Rational,
    /// It shows that there are plans cheaper than any bound.
    pub has_pump: bool,
}

impl<'t> CostJudge<'t> {
    pub fn new(task: &'t Task) -> Self {
        Self { task, grain: task.cost_grain(), pumps: Pumps::new(task) }
    }

    /// `None` unless the plan reaches the goal, and costs less than `to_beat`.
    pub fn price(&self, plan: &GroundPlan, to_beat: Option<&Rational>) -> Option<PricedPlan> {
        let (task, start) = (self.task, State::before(self.task, plan));
        let (runs, _) = Elimination::of_sequence(task, &start, plan.runs(), &task.goal, ELIMINATION_TICKS);
        let end = start.after(task, &runs).filter(|end| end.satisfies(&task.goal))?;
        let cost = task.cost(&end);
        if to_beat.is_some_and(|best| cost >= *best || Run::total(&runs) > MOST_ACTIONS) {
            return None;
        }
        let has_pump = self.pumps.is_within(&start, &runs) || self.pumps.can_follow(&end);
        Some(PricedPlan { plan: GroundPlan::sequence(&runs, plan.chosen.clone()), cost, has_pump })
    }

    /// The least cost from `bound` on that a plan can have.
    pub fn round_up(&self, bound: Rational) -> Rational {
        let Some(grain) = &self.grain else { return bound };
        let empty = self.task.cost(&self.task.initial);
        (&(&bound - &empty) / grain).ceil() * grain.clone() + empty
    }
}
