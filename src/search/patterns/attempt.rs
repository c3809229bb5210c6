//! One pattern formula for one stage: reach the target, or failing that get numerically closer.

use super::route::{Leg, Waypoint};
use super::target::Target;
use crate::encode::PatternEncoding;
use crate::heuristic::Relaxation;
use crate::lcnf::{Direction, Formula, Lit, NumVar, Objective};
use crate::lpsat::{Optimization, Optimizer, Options, Solver, Statistics};
use crate::num::Linear;
use crate::task::{ActionId, Run, State};

/// In getting closer, a unit of distance is worth this many actions.
const DISTANCE_WEIGHT: i64 = 1000;

/// The search for a shorter solution takes as long as that for the first did, and this much more.
const POLISHING_TICKS: u64 = 20_000;

pub enum Outcome {
    Open,
    Refuted,
    Solved(Leg),
}

pub struct Attempt<'g> {
    encoding: PatternEncoding<'g>,
    solver: Solver,
    optimizer: Optimizer,
    /// What to ask for once the target is refuted.
    fallback: Option<Optimizer>,
    reaches_target: bool,
    /// Once there is a solution, the ticks at which the search for a better one ends.
    polish_until: Option<u64>,
    encoding_ticks: u64,
}

fn minimizer(expression: Linear<NumVar>, assumption: Lit) -> Optimizer {
    Optimizer::new(Objective { direction: Direction::Minimize, expression }, vec![assumption])
}

impl<'g> Attempt<'g> {
    pub fn new<'p>(
        relaxation: &'g Relaxation,
        start: &Waypoint,
        steps: impl Iterator<Item = &'p [ActionId]>,
        target: &Target,
        options: &Options,
    ) -> Self {
        let mut formula = Formula::default();
        let mut encoding = PatternEncoding::new(
            relaxation.task,
            &start.state,
            &relaxation.ranges,
            !start.is_origin,
            &mut formula,
        );
        for pattern in steps {
            encoding.add_step(&mut formula, pattern.iter().copied());
        }
        encoding.add_step(&mut formula, Run::actions(&start.tail));
        encoding.require(&mut formula, Lit::TRUE, &target.kept);
        let count = encoding.total_count();
        let fallback = target.fallback.as_ref().map(|fallback| {
            let is_closer = formula.new_boolean(String::new);
            encoding.require(&mut formula, is_closer, &fallback.closer);
            minimizer(
                count.plus_scaled(&encoding.value(&fallback.distance), &DISTANCE_WEIGHT.into()),
                is_closer,
            )
        });
        let is_reached = if fallback.is_some() { formula.new_boolean(String::new) } else { Lit::TRUE };
        encoding.require(&mut formula, is_reached, &target.wanted);
        let mut solver = Solver::new(options);
        solver.load(&formula);
        let encoding_ticks = 300
            + start.state.facts.len() / 2
            + start.state.values.len()
            + 3 * formula.clause_count()
            + 40 * formula.triggers().len();
        let optimizer = minimizer(count, is_reached);
        Self {
            encoding,
            solver,
            optimizer,
            fallback,
            reaches_target: true,
            polish_until: None,
            encoding_ticks: encoding_ticks as u64,
        }
    }

    pub fn statistics(&self) -> Statistics {
        let statistics = self.solver.statistics();
        Statistics { ticks: statistics.ticks + self.encoding_ticks, ..statistics }
    }

    pub fn ticks(&self) -> u64 {
        self.statistics().ticks
    }

    pub fn has_solution(&self) -> bool {
        self.polish_until.is_some()
    }

    /// `start` is the state that the attempt was made for.
    pub fn advance(&mut self, start: &State, ticks: u64) -> Outcome {
        let ticks = self.polish_until.map_or(ticks, |end| end.saturating_sub(self.ticks()).min(ticks));
        let progress = self.optimizer.advance(&mut self.solver, ticks);
        let Some((model, _)) = self.optimizer.best() else {
            if progress == Optimization::Infeasible {
                let Some(fallback) = self.fallback.take() else { return Outcome::Refuted };
                (self.optimizer, self.reaches_target) = (fallback, false);
            }
            return Outcome::Open;
        };
        let spent = self.ticks();
        let end = *self.polish_until.get_or_insert(2 * spent + POLISHING_TICKS);
        if spent < end && matches!(progress, Optimization::Searching | Optimization::Improved) {
            return Outcome::Open;
        }
        let mut start = start.clone();
        for &(fluent, variable) in &self.encoding.symbols().chosen {
            start.values[fluent.index()] = model.value(variable).clone();
        }
        Outcome::Solved(Leg { runs: self.encoding.runs(model), start, reaches_target: self.reaches_target })
    }
}
