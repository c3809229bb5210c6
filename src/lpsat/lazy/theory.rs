//! What the CDCL core sees of lazy clause generation.

use std::sync::Arc;

use super::bounds::Cause;
use super::explain::{Explainer, Inference};
use super::propagate::{Conflict, Propagator};
use super::relaxation::{Column, Finding, Relaxation};
use super::system::{Consequence, INFINITY, Signed, System};
use crate::lcnf::{Lit, NumVar, Sort, Var};
use crate::lpsat::Statistics;
use crate::lpsat::cdcl::{Reason, Trail};
use crate::lpsat::theory::{Check, Infimum, Theory};
use crate::num::{Constraint, Rational, Relation};

/// The relaxation first gets as much time as propagation has had. Each call that finds nothing lowers its share, down
/// to a sixteenth.
const MOST_TICKS_PER_RELAXATION_TICK: f64 = 16.0;
const DISAPPOINTMENT: f64 = 1.25;
/// A call is not worth its setup with fewer ticks than this for each clause and sum, nor does one last longer than so
/// many times that.
const LEAST_RELAXATION_TICKS_PER_ROW: u64 = 200;
const MOST_RELAXATION_TICKS: u64 = 3_000_000;

struct Relaxing {
    relaxation: Relaxation,
    /// The ticks of the other work, when the relaxation last ran.
    last_call: u64,
    ticks_per_own_tick: f64,
}

pub struct LazyClauses {
    system: Arc<System>,
    propagator: Propagator,
    explainer: Explainer,
    /// For each call of `propagate` above the root: the literals, changes and inferences that there were before it.
    checkpoints: Vec<[usize; 3]>,
    /// The literals that were made after loading, each with the greatest cost that it allows.
    cost_limits: Vec<(Lit, i64)>,
    /// A fork has none: its searches are too short.
    relaxing: Option<Relaxing>,
}

impl LazyClauses {
    pub fn new(system: System) -> Self {
        let has_sums = system.sums.len() > usize::from(system.cost.is_some());
        let relaxing = Relaxing { relaxation: Relaxation::default(), last_call: 0, ticks_per_own_tick: 1.0 };
        Self {
            propagator: Propagator::new(&system),
            explainer: Explainer::default(),
            checkpoints: Vec::new(),
            cost_limits: Vec::new(),
            relaxing: has_sums.then_some(relaxing),
            system: system.into(),
        }
    }

    fn run_propagator(&mut self, trail: &mut Trail) -> Result<(), Conflict> {
        let (cost, limits) = (&self.system.cost, &self.cost_limits);
        let later = |literal| {
            let limit = limits.iter().rfind(|limit| limit.0 == literal)?.1;
            Some(Consequence::AtLeast(!cost.as_ref()?.variable, -limit))
        };
        self.propagator.run(&self.system, later, trail)
    }

    fn propagate_at_root(&mut self, trail: &mut Trail) -> Result<(), Conflict> {
        self.run_propagator(trail)?;
        match self.relax(trail) {
            Some(Finding::Infeasible) => return Err(Conflict::Cycle(Vec::new())),
            Some(Finding::Ranges(ranges)) => {
                for (column, least, greatest) in ranges {
                    self.narrow(column, least, greatest, trail)?;
                }
                self.run_propagator(trail)?;
            }
            None => {}
        }
        self.propagator.bounds.commit();
        self.propagator.inferences.clear();
        Ok(())
    }

    /// Runs the relaxation if it is due.
    fn relax(&mut self, trail: &Trail) -> Option<Finding> {
        let (relaxing, now) = (self.relaxing.as_mut()?, self.propagator.ticks + self.explainer.ticks);
        let earned = ((now - relaxing.last_call) as f64 / relaxing.ticks_per_own_tick) as u64;
        if earned
            < LEAST_RELAXATION_TICKS_PER_ROW * (self.system.sums.len() + self.system.clauses.len()) as u64
        {
            return None;
        }
        relaxing.last_call = now;
        let ticks = earned.min(MOST_RELAXATION_TICKS);
        let finding = relaxing.relaxation.advance(&self.system, &self.propagator.bounds, trail, ticks);
        if matches!(&finding, Finding::Ranges(ranges) if ranges.is_empty()) {
            relaxing.ticks_per_own_tick =
                MOST_TICKS_PER_RELAXATION_TICK.min(relaxing.ticks_per_own_tick * DISAPPOINTMENT);
        }
        Some(finding)
    }

    /// At the root level, where nothing needs a reason.
    fn narrow(
        &mut self,
        column: Column,
        least: i64,
        greatest: i64,
        trail: &mut Trail,
    ) -> Result<(), Conflict> {
        let mut literals = Vec::new();
        match column {
            Column::Boolean(variable) => literals.push(variable.positive().with_sign(least == 1)),
            Column::Variable(variable) => {
                for (variable, value) in
                    [(Signed::new(variable, true), least), (Signed::new(variable, false), -greatest)]
                {
                    match self.system.rung(variable, value) {
                        Some(rung) => literals.push(rung),
                        None if value > self.propagator.bounds.lower(variable) => {
                            self.propagator.raise(&self.system, variable, value, Cause::Literal(Lit::TRUE));
                        }
                        None => {}
                    }
                }
            }
        }
        for literal in literals {
            match trail.value(literal) {
                None => trail.assign(literal, Reason::Decision),
                Some(true) => {}
                Some(false) => return Err(Conflict::Cycle(Vec::new())),
            }
        }
        Ok(())
    }

    fn explain_inference(&mut self, inference: Inference, clause: &mut Vec<Lit>) {
        self.explainer.explain(&self.system, &self.propagator.bounds, inference, clause);
    }

    /// How much room the bounds leave for the precedence of a literal.
    fn room(&self, literal: Lit) -> Option<i64> {
        let (precedence, bounds) = (self.system.precedence(literal)?, &self.propagator.bounds);
        Some(bounds.upper(precedence.to) - bounds.lower(precedence.from) - precedence.gap)
    }

    fn cost_at(&self, lower: &[i64]) -> Option<Rational> {
        let cost = self.system.cost.as_ref()?;
        Some(Rational::from(lower[cost.variable.index()]) * &cost.scale + &cost.offset)
    }
}

impl Theory for LazyClauses {
    fn add_variable(&mut self, _sort: Sort) {
        unreachable!("the theory was made for the whole formula")
    }

    fn atom(&mut self, inequality: &Constraint<NumVar>, fresh: Var) -> Lit {
        let at_most = |scale: &Rational| {
            let limit = -&inequality.expression.constant / scale;
            let limit = if inequality.relation == Relation::Less {
                limit.ceil() - Rational::ONE
            } else {
                limit.floor()
            };
            limit.clamp((-2 * INFINITY).into(), (2 * INFINITY).into()).to_i64().expect("it was clamped")
        };
        if let [(variable, weight)] = inequality.expression.terms()
            && let opposite = Signed::new(variable.index() + 1, weight.is_negative())
            && let Some(rung) = self.system.rung(opposite, -at_most(&weight.abs()))
        {
            return rung;
        }
        let cost = self.system.cost.as_ref().expect("any other bound is on the objective");
        self.cost_limits.push((fresh.positive(), at_most(&cost.scale)));
        fresh.positive()
    }

    fn propagate(&mut self, trail: &mut Trail, clause: &mut Vec<Lit>, _ticks: u64) -> Check {
        if trail.level() == 0 {
            return self.propagate_at_root(trail).map_or(Check::Conflict, |()| Check::Consistent);
        }
        let Propagator { seen, bounds, inferences, .. } = &self.propagator;
        if seen.len() == trail.literals().len() {
            return Check::Consistent;
        }
        self.checkpoints.push([seen.len(), bounds.changes.len(), inferences.len()]);
        match self.run_propagator(trail) {
            Ok(()) => return Check::Consistent,
            Err(Conflict::Cycle(literals)) => clause.extend(literals.into_iter().map(|literal| !literal)),
            Err(Conflict::Against(literal, inference)) => {
                clause.push(!literal);
                self.explain_inference(inference, clause);
            }
        }
        Check::Conflict
    }

    fn explain(&mut self, token: u32, clause: &mut Vec<Lit>) {
        self.explain_inference(self.propagator.inferences[token as usize], clause);
    }

    fn backtrack(&mut self, trail_length: usize) {
        let kept = self.checkpoints.partition_point(|checkpoint| checkpoint[0] < trail_length);
        if let Some(checkpoint) = self.checkpoints.drain(kept..).next() {
            self.propagator.undo_to(&self.system, checkpoint);
        }
    }

    /// It has none, but the search for that case suits schedules: by VSIDS, with restarts at a fixed interval.
    fn has_advice(&self) -> bool {
        true
    }

    /// Of two precedences, the one that leaves more room.
    fn phase(&self, variable: Var) -> Option<bool> {
        let literal = variable.positive();
        let rival = if self.system.precedence(!literal).is_some() {
            !literal
        } else {
            (*self.system.rivals.get(literal.index())?)?
        };
        Some(self.room(literal)? >= self.room(rival)?)
    }

    fn values(&self) -> Vec<Rational> {
        let variables = 1..self.system.ladders.len() - usize::from(self.system.cost.is_some());
        let value = |variable: usize| {
            let value = Rational::from(self.propagator.bounds.lower(Signed::new(variable, true)));
            if self.system.ladders[variable].is_some() { value } else { value / &self.system.units }
        };
        variables.map(value).collect()
    }

    fn infimum(&mut self, _trail: &Trail) -> Option<Infimum> {
        self.cost_at(&self.propagator.bounds.lower).map(Infimum::Attained)
    }

    fn least_cost(&self) -> Option<Rational> {
        let at_root = &self.propagator.bounds.at_root;
        self.cost_at(at_root)
            .filter(|_| self.system.cost.iter().all(|cost| at_root[cost.variable.index()] > -INFINITY))
    }

    fn fork(&self) -> Option<Box<dyn Theory>> {
        let mut propagator = self.propagator.clone();
        propagator.ticks = 0;
        Some(Box::new(Self {
            system: Arc::clone(&self.system),
            propagator,
            explainer: Explainer::default(),
            checkpoints: Vec::new(),
            cost_limits: self.cost_limits.clone(),
            relaxing: None,
        }))
    }

    fn statistics(&self) -> Statistics {
        let relaxation = self.relaxing.as_ref().map_or(0, |relaxing| relaxing.relaxation.ticks);
        Statistics {
            ticks: self.propagator.ticks + self.explainer.ticks + relaxation,
            ..Statistics::default()
        }
    }
}
