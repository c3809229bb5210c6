//! The best plan within a horizon, by branch and bound on the step encoding.
//!
//! A plan with the fewest steps comes first, so that there is an answer early. The same solver then
//! grows to the cap, if there is one, and looks for ever better plans.

use super::Schedule;
use super::step_search::{StepSearch, StepSettings};
use crate::lcnf::{Direction, Optimum};
use crate::lpsat::{Optimization, Optimizer, Statistics};
use crate::num::Rational;
use crate::search::{Progress, Strategy};
use crate::task::{GroundPlan, Task};

#[derive(Debug)]
pub enum Improvement {
    Searching,
    /// Better than all plans before, with its metric, or else its number of actions.
    Better(GroundPlan, Rational),
    /// What is proved about the last plan, among those of at most `horizon` steps.
    Finished {
        optimum: Optimum,
        horizon: usize,
    },
    Unsolvable,
    NoPlanWithinHorizon,
}

pub struct PlanOptimizer<'t> {
    search: StepSearch<'t>,
    cap: Option<usize>,
    direction: Direction,
    /// Known before the first plan is reported.
    pub fewest_steps: Option<usize>,
    /// For the steps encoded so far.
    optimizer: Option<Optimizer>,
    best: Option<Rational>,
}

impl<'t> PlanOptimizer<'t> {
    /// The task must have been grounded for optimization.
    pub fn new(task: &'t Task, settings: StepSettings) -> Self {
        Self {
            cap: settings.cap,
            search: StepSearch::new(task, StepSettings { schedule: Schedule::Sequential, ..settings }),
            direction: task.metric.as_ref().map_or(Direction::Minimize, |metric| metric.direction),
            fewest_steps: None,
            optimizer: None,
            best: None,
        }
    }

    /// Works for about `ticks`, or until there is news.
    pub fn advance(&mut self, ticks: u64) -> Improvement {
        if self.fewest_steps.is_none() {
            match self.search.advance(ticks).0 {
                Progress::Searching => return Improvement::Searching,
                Progress::Unsolvable => return Improvement::Unsolvable,
                Progress::Exhausted => return Improvement::NoPlanWithinHorizon,
                Progress::Found(plan) => self.fewest_steps = Some(plan.steps.len()),
            }
        }
        let unrolling = self.search.shared.as_mut().expect("the sequential schedule has one solver");
        let horizon = unrolling.encoding.horizon();
        if self.best.is_some() && self.cap.is_some_and(|cap| horizon < cap) {
            self.optimizer = None;
            unrolling.add_step(false);
            return Improvement::Searching;
        }
        let optimizer = self.optimizer.get_or_insert_with(|| {
            let objective = unrolling.encoding.objective(&mut unrolling.formula);
            Optimizer::new(objective, vec![unrolling.add_goal()])
        });
        let optimum = match optimizer.advance(&mut unrolling.solver, ticks) {
            Optimization::Searching => return Improvement::Searching,
            Optimization::Improved => {
                let (model, value) = optimizer.best().expect("there is a better solution");
                let beats = |best: &Rational| {
                    if self.direction == Direction::Minimize { value < best } else { value > best }
                };
                if !self.best.as_ref().is_none_or(beats) {
                    return Improvement::Searching;
                }
                self.best = Some(value.clone());
                return Improvement::Better(unrolling.encoding.decode(model, horizon), value.clone());
            }
            Optimization::Infeasible => unreachable!("a plan within this horizon has been found"),
            Optimization::Finished(optimum) => optimum,
        };
        Improvement::Finished { optimum, horizon }
    }

    pub fn statistics(&self) -> Statistics {
        self.search.statistics()
    }
}
