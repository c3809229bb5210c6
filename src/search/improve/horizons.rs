//! The cheapest plan within one horizon after another, by LPSAT on the step encoding.
//!
//! If every action costs something, a plan with more steps costs more, so each horizon that has no cheaper
//! plan raises the bound. This is the one complete way to improve a plan that has `float` values.

use std::sync::Arc;

use crate::encode::Analysis;
use crate::lcnf::{Direction, Objective, Optimum};
use crate::lpsat::{Optimization, Optimizer, Options};
use crate::num::{Constraint, Linear, Rational, Relation};
use crate::search::effort::Effort;
use crate::search::horizon::{Preparation, Prepared, Unrolling};
use crate::search::member::{Answer, Member, Proof, Turn};
use crate::semantics::Semantics;
use crate::task::Analyses;

pub struct GrowingHorizon<'t> {
    analyses: Analyses<'t>,
    preparation: Preparation<'t>,
    engine: Options,
    memory_bytes: u64,
    unrolling: Option<Unrolling<'t>>,
    /// For the steps so far, with the cost that it has to beat.
    optimizer: Option<(Optimizer, Rational)>,
    /// The least cost of the empty plan, and the least that each step adds to it.
    floor: Option<(Rational, Rational)>,
}

impl<'t> GrowingHorizon<'t> {
    pub fn new(analyses: Analyses<'t>, engine: Options, memory_bytes: u64) -> Self {
        // Any `forall` step is a sequence, and any sequence is a plan of `forall` steps.
        let preparation = Preparation::new(analyses.clone(), Semantics::Forall);
        Self { analyses, preparation, engine, memory_bytes, unrolling: None, optimizer: None, floor: None }
    }

    fn begin(&mut self, analysis: Arc<Analysis<'t>>) {
        let task = self.analyses.task;
        let floors = self.analyses.floors();
        self.floor = floors.zip(task.cost_so_far).map(|(floors, cost)| {
            (
                &task.initial.values[cost.index()] + &floors.rest,
                floors.actions.iter().min().cloned().unwrap_or(Rational::ONE),
            )
        });
        self.unrolling = Some(Unrolling::new(analysis, &self.engine));
    }
}

impl Member for GrowingHorizon<'_> {
    fn name(&self) -> &'static str {
        "growing horizons"
    }

    fn work(&mut self, turn: &mut Turn) -> Answer {
        let (Some(unrolling), Some(best)) = (&mut self.unrolling, turn.to_beat) else {
            match self.preparation.advance(turn.meter) {
                Prepared::NotYet => {}
                Prepared::Ready(analysis) if self.unrolling.is_none() => self.begin(analysis),
                _ => return Answer::GivesUp,
            }
            return Answer::NotYet;
        };
        let (before, horizon) = (unrolling.solver.statistics().ticks, unrolling.encoding.horizon());
        let (optimizer, to_beat) = self.optimizer.get_or_insert_with(|| {
            let expression = unrolling.encoding.now.value(self.analyses.task.cost_expression());
            let is_cheaper =
                Constraint::new(&expression, Relation::Less, &Linear::constant(best.cost.clone()));
            let assumptions =
                vec![unrolling.formula.new_trigger(is_cheaper, String::new), unrolling.add_goal()];
            (
                Optimizer::new(Objective { direction: Direction::Minimize, expression }, assumptions),
                best.cost.clone(),
            )
        });
        let progress = optimizer.advance(&mut unrolling.solver, turn.meter.left());
        turn.meter.charge(10 + unrolling.solver.statistics().ticks - before);
        let least = match (progress, optimizer.best()) {
            (Optimization::Improved, Some((model, _))) => {
                return Answer::Plan(unrolling.encoding.decode(model, horizon));
            }
            (Optimization::Infeasible, _) => to_beat.clone(),
            (Optimization::Finished(Optimum::Attained), Some((_, least))) => least.clone(),
            (Optimization::Finished(Optimum::Approached(limit)), _) => limit,
            (Optimization::Finished(_), _) => return Answer::Proof(Proof::Unbounded),
            _ => return Answer::NotYet,
        };
        if unrolling.bytes > self.memory_bytes {
            return Answer::GivesUp;
        }
        self.optimizer = None;
        turn.meter.charge(unrolling.add_step(false).ticks);
        let longer =
            self.floor.as_ref().map(|(empty, step)| empty + &(step * &Rational::from(horizon as i64 + 1)));
        longer.map_or(Answer::NotYet, |longer| Answer::Bound(least.min(longer)))
    }

    fn effort(&self) -> Effort {
        self.unrolling.as_ref().map(|unrolling| unrolling.solver.statistics()).unwrap_or_default().into()
    }
}
