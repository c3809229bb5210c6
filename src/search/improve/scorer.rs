//! Judges the plans and the bounds of a race for the best plan.

use rustc_hash::FxHashMap;

use crate::num::Rational;
use crate::search::member::Incumbent;
use crate::search::tidy::Elimination;
use crate::task::{GroundPlan, Run, Side, State, Task};

/// Each new plan gets this much elimination.
const ELIMINATION_TICKS: u64 = 1_000_000;
/// A longer plan is not searched for a part that could be repeated for ever.
const MOST_RUNS_FOR_PUMPS: usize = 2_000;

pub struct Scorer<'t> {
    task: &'t Task,
    grain: Option<Rational>,
    /// Of the best plan so far.
    pub cost: Option<Rational>,
    /// No plan costs less.
    pub bound: Option<Rational>,
    /// There are plans cheaper than any bound.
    pub is_unbounded: bool,
}

impl<'t> Scorer<'t> {
    pub fn new(task: &'t Task) -> Self {
        Self { task, grain: task.cost_grain(), cost: None, bound: None, is_unbounded: false }
    }

    pub fn is_proved_best(&self) -> bool {
        self.cost.is_some() && self.bound >= self.cost
    }

    /// The plan without its needless actions, if that is cheaper than all before.
    pub fn judge(&mut self, plan: &GroundPlan) -> Option<Incumbent> {
        let (task, start) = (self.task, State::before(self.task, plan));
        let (runs, _) = Elimination::of_sequence(task, &start, plan.runs(), &task.goal, ELIMINATION_TICKS);
        let cost = task.cost(&start.after(task, &runs).filter(|end| end.satisfies(&task.goal))?);
        self.cost.as_ref().is_none_or(|best| cost < *best).then_some(())?;
        self.is_unbounded = runs.len() <= MOST_RUNS_FOR_PUMPS && has_pump(task, &start, &runs);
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

/// Whether a part of the plan lowers the cost and leaves all else as good as it was. It can then be repeated
/// at will, since nothing that an action does depends on a resource, and the rest of the plan still works.
fn has_pump(task: &Task, start: &State, runs: &[Run]) -> bool {
    let (resources, mut state) = (task.resources(), start.clone());
    let mut earlier: FxHashMap<State, Vec<Rational>> = FxHashMap::default();
    let mut is_richer = |state: &State| {
        let mut key = state.clone();
        let wealth: Vec<_> =
            resources.iter().map(|(fluent, _)| std::mem::take(&mut key.values[fluent.index()])).collect();
        let Some(before) = earlier.insert(key, wealth.clone()) else { return false };
        resources.iter().zip(before.iter().zip(&wealth)).all(|(&(fluent, side), (before, now))| match side {
            _ if Some(fluent) == task.cost_so_far => now < before,
            Side::Low => now <= before,
            Side::High => now >= before,
        })
    };
    is_richer(&state)
        || runs.iter().any(|run| {
            state.repeat(task, &run.occurrence, run.count);
            is_richer(&state)
        })
}
