//! Judges the plans and the bounds of a race for the best plan.

use super::pump::Pumps;
use crate::num::Rational;
use crate::search::member::Incumbent;
use crate::search::tidy::Elimination;
use crate::task::{GroundPlan, Run, State, Task};

/// Each new plan gets this much elimination.
const ELIMINATION_TICKS: u64 = 1_000_000;
/// A longer plan is no improvement: to check it and to write it down would take seconds.
const MOST_ACTIONS: u64 = 1_000_000;

pub struct Scorer<'t> {
    task: &'t Task,
    grain: Option<Rational>,
    pumps: Pumps<'t>,
    /// Of the best plan so far.
    pub cost: Option<Rational>,
    /// No plan costs less.
    pub bound: Option<Rational>,
    /// There are plans cheaper than any bound.
    pub is_unbounded: bool,
}

impl<'t> Scorer<'t> {
    pub fn new(task: &'t Task) -> Self {
        Self {
            task,
            grain: task.cost_grain(),
            pumps: Pumps::new(task),
            cost: None,
            bound: None,
            is_unbounded: false,
        }
    }

    pub fn is_proved_best(&self) -> bool {
        self.cost.is_some() && self.bound >= self.cost
    }

    /// The plan without its needless actions, if that is cheaper than all before.
    pub fn judge(&mut self, plan: &GroundPlan) -> Option<Incumbent> {
        let (task, start) = (self.task, State::before(self.task, plan));
        let (runs, _) = Elimination::of_sequence(task, &start, plan.runs(), &task.goal, ELIMINATION_TICKS);
        let end = start.after(task, &runs).filter(|end| end.satisfies(&task.goal))?;
        let cost = task.cost(&end);
        if !self.cost.as_ref().is_none_or(|best| cost < *best && Run::total(&runs) <= MOST_ACTIONS) {
            return None;
        }
        self.is_unbounded = self.pumps.is_within(&start, &runs) || self.pumps.can_follow(&end);
        self.cost = Some(cost.clone());
        Some(Incumbent { cost, start, runs })
    }

    /// Says whether the bound has risen. It is rounded up to a cost that a plan can have.
    pub fn raise(&mut self, bound: Rational) -> bool {
        let empty = self.task.cost(&self.task.initial);
        let rounded =
            self.grain.as_ref().map(|grain| (&(&bound - &empty) / grain).ceil() * grain.clone() + empty);
        let bound = Some(rounded.unwrap_or(bound));
        let rises = bound > self.bound;
        self.bound = bound.max(self.bound.take());
        rises
    }
}
