//! The best plan within a horizon, by branch and bound on the step encoding.
//!
//! A plan with the fewest steps comes first, so that there is an answer early. The same solver then
//! grows to the cap, if there is one, and looks for ever better plans.

use super::step_search::{StepSearch, StepSettings};
use crate::lcnf::Direction;
use crate::lpsat::{Optimization, Optimizer};
use crate::num::Rational;
use crate::search::effort::Effort;
use crate::search::member::{Answer, Member, Proof, Turn};
use crate::task::Analyses;

/// Each of its plans has a better metric than those before, or else fewer actions.
pub struct PlanOptimizer<'t> {
    search: StepSearch<'t>,
    cap: Option<usize>,
    direction: Direction,
    has_plan: bool,
    /// For the steps encoded so far.
    optimizer: Option<Optimizer>,
    best: Option<Rational>,
}

impl<'t> PlanOptimizer<'t> {
    /// The task must have been grounded for optimization, and the schedule must be sequential.
    pub fn new(analyses: Analyses<'t>, settings: StepSettings) -> Self {
        Self {
            cap: settings.cap,
            direction: analyses.task.metric.as_ref().map_or(Direction::Minimize, |metric| metric.direction),
            search: StepSearch::new(analyses, settings),
            has_plan: false,
            optimizer: None,
            best: None,
        }
    }

    fn improve(&mut self, ticks: u64) -> Answer {
        let unrolling = self.search.shared.as_mut().expect("the sequential schedule has one solver");
        let horizon = unrolling.encoding.horizon();
        if self.best.is_some() && self.cap.is_some_and(|cap| horizon < cap) {
            self.optimizer = None;
            unrolling.add_step(false);
            return Answer::NotYet;
        }
        let optimizer = self.optimizer.get_or_insert_with(|| {
            let objective = unrolling.encoding.objective(&mut unrolling.formula);
            Optimizer::new(objective, vec![unrolling.add_goal()])
        });
        let optimum = match optimizer.advance(&mut unrolling.solver, ticks) {
            Optimization::Searching => return Answer::NotYet,
            Optimization::Improved => {
                let (model, value) = optimizer.best().expect("there is a better solution");
                let beats = |best: &Rational| {
                    if self.direction == Direction::Minimize { value < best } else { value > best }
                };
                if !self.best.as_ref().is_none_or(beats) {
                    return Answer::NotYet;
                }
                self.best = Some(value.clone());
                return Answer::Plan(unrolling.encoding.decode(model, horizon));
            }
            Optimization::Infeasible => unreachable!("a plan within this horizon has been found"),
            Optimization::Finished(optimum) => optimum,
        };
        Answer::Proof(Proof::Optimum { optimum, horizon })
    }
}

impl Member for PlanOptimizer<'_> {
    fn name(&self) -> &'static str {
        "branch and bound"
    }

    fn work(&mut self, turn: &mut Turn) -> Answer {
        if self.has_plan {
            let before = self.effort().ticks;
            let answer = self.improve(turn.meter.left());
            turn.meter.charge(10 + self.effort().ticks - before);
            return answer;
        }
        match self.search.work(turn) {
            Answer::Plan(plan) => {
                self.has_plan = true;
                Answer::Proof(Proof::FewestSteps(plan.steps.len()))
            }
            other => other,
        }
    }

    fn effort(&self) -> Effort {
        self.search.effort()
    }
}
