//! What the earliest times of the goals prove: that there is no plan, or none below some cost.

use super::effort::Effort;
use super::member::{Answer, Cause, Member, Proof, Turn};
use crate::num::Rational;
use crate::semantics::Semantics;
use crate::task::{Analyses, Side};
use crate::timed::EarliestTimes;
use crate::transform::Compilations;

/// It gives one answer at most.
pub struct EarliestEnd<'t> {
    compilations: &'t Compilations<'t>,
    ticks: Option<u64>,
}

impl<'t> EarliestEnd<'t> {
    pub fn new(compilations: &'t Compilations<'t>) -> Self {
        Self { compilations, ticks: None }
    }

    /// Of a plan that takes at least `makespan`.
    fn least_cost(&self, makespan: Rational) -> Option<Rational> {
        let timed = self.compilations.timed;
        let Some(metric) = &timed.task.metric else { return Some(makespan) };
        let of_state = match metric.cost_of_state().as_constant() {
            Some(constant) => constant.clone(),
            None if timed.has_memos => return None,
            None => {
                let analyses = Analyses::new(&self.compilations.snaps().task);
                analyses
                    .reachable(Semantics::Sequential)
                    .region()
                    .extreme(&metric.cost_of_state(), Side::Low)?
            }
        };
        (!metric.cost_per_time().is_negative()).then(|| of_state + metric.cost_per_time() * makespan)
    }
}

impl Member for EarliestEnd<'_> {
    fn work(&mut self, turn: &mut Turn) -> Answer {
        if self.ticks.is_some() {
            return Answer::GivesUp;
        }
        let timed = self.compilations.timed;
        let earliest = EarliestTimes::new(timed);
        turn.meter.charge(*self.ticks.insert(1 + earliest.ticks));
        match earliest.least_makespan(&timed.task.goal) {
            None => Answer::Proof(Proof::NoPlan(Cause::Analysis)),
            Some(_) if turn.best.is_none() => Answer::GivesUp,
            Some(makespan) => self.least_cost(makespan).map_or(Answer::GivesUp, Answer::Bound),
        }
    }

    fn effort(&self) -> Effort {
        Effort::of_search(0, self.ticks.unwrap_or(0))
    }
}
