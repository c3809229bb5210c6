//! Shows that there is no plan if the state equation has no solution: by parity, over the rationals, or
//! over the integers.

use std::sync::Arc;

use super::parity;
use crate::encode::StateEquation;
use crate::lcnf::{Formula, Lit, Sort};
use crate::lpsat::{self, Options, Solver};
use crate::num::{Constraint, Linear, Relation};
use crate::search::effort::Effort;
use crate::search::member::{Answer, Cause, Imbalance, Member, Proof, Turn};
use crate::search::meter::Meter;
use crate::semantics::Semantics;
use crate::task::{ActionId, Analyses, Invariants, StateVariable};

/// What it takes to set up and load the equation, for each unit of the task's size.
const TICKS_PER_SIZE: u64 = 80;
/// With more counts the simplex would take too long to be of use, and too much memory.
const MOST_ACTIONS: usize = 30_000;
/// Branching on integers without bounds need not end, and holds on to all that it learns.
const MOST_TICKS: u64 = 2_000_000_000;

/// Pays for the state equation a slice at a time.
pub struct Preparation<'t> {
    pub analyses: Analyses<'t>,
    invariants: Option<Arc<Invariants>>,
    cost: Option<u64>,
}

impl<'t> Preparation<'t> {
    pub fn new(analyses: Analyses<'t>) -> Self {
        Self { analyses, invariants: None, cost: None }
    }

    pub fn is_hopeless(&self) -> bool {
        self.analyses.task.actions.len() > MOST_ACTIONS
    }

    pub fn advance(&mut self, meter: &mut Meter) -> Option<StateEquation<'t>> {
        let Some(invariants) = &self.invariants else {
            let (invariants, ticks) = self.analyses.pay_for_invariants(meter.left());
            meter.charge(ticks);
            self.invariants = invariants;
            return None;
        };
        let task = self.analyses.task;
        let cost = *self.cost.get_or_insert_with(|| 5_000 + TICKS_PER_SIZE * task.size());
        meter.affords(cost).then(|| {
            let graph = self.analyses.reachable(Semantics::Sequential);
            meter.charge(cost + graph.ticks);
            StateEquation::new(task, graph, invariants)
        })
    }
}

pub struct Refutation<'t> {
    preparation: Preparation<'t>,
    /// The pairs of actions that every plan uses equally often.
    halves: Vec<[ActionId; 2]>,
    solver: Option<Solver>,
    /// The literal that puts each balance in force.
    guards: Vec<Lit>,
    variables: Vec<StateVariable>,
}

impl<'t> Refutation<'t> {
    pub fn new(analyses: Analyses<'t>, halves: Vec<[ActionId; 2]>) -> Self {
        Self {
            preparation: Preparation::new(analyses),
            halves,
            solver: None,
            guards: Vec::new(),
            variables: Vec::new(),
        }
    }

    fn begin(&mut self, equation: &StateEquation, meter: &mut Meter) -> Answer {
        let mut ticks = 0;
        if self.preparation.analyses.task.goal_passed_over().is_some() {
            return Answer::Proof(Proof::NoPlan(Cause::Analysis));
        }
        if let Some(imbalance) = parity::imbalance(self.preparation.analyses.task, equation, &mut ticks) {
            return Answer::Proof(Proof::NoPlan(Cause::Counting(imbalance)));
        }
        meter.charge(ticks);
        let mut formula = Formula::default();
        equation.write(&mut formula, Sort::Integer, |formula, variable| {
            self.variables.push(variable);
            *self.guards.push_mut(formula.new_boolean(String::new))
        });
        for halves in &self.halves {
            let [start, end] =
                halves.map(|half| equation.counts[half.index()].map(Linear::variable).unwrap_or_default());
            let are_equal = formula.new_trigger(Constraint::new(&start, Relation::Equal, &end), String::new);
            formula.add_clause([are_equal]);
        }
        self.solver.insert(Solver::new(&Options::default())).load(&formula);
        Answer::NotYet
    }
}

impl Member for Refutation<'_> {
    fn work(&mut self, turn: &mut Turn) -> Answer {
        let Some(solver) = &mut self.solver else {
            if self.preparation.is_hopeless() {
                return Answer::GivesUp;
            }
            return self
                .preparation
                .advance(turn.meter)
                .map_or(Answer::NotYet, |equation| self.begin(&equation, turn.meter));
        };
        let before = solver.statistics().ticks;
        let answer = solver.solve(&self.guards, turn.meter.left());
        turn.meter.charge(10 + solver.statistics().ticks - before);
        match answer {
            lpsat::Answer::Unknown if before < MOST_TICKS => Answer::NotYet,
            lpsat::Answer::Unsat => {
                let blamed = solver.core().iter().filter_map(|guard| self.guards.binary_search(guard).ok());
                let variables = blamed.map(|position| self.variables[position]).collect();
                Answer::Proof(Proof::NoPlan(Cause::Counting(Imbalance::Sum(variables))))
            }
            _ => Answer::GivesUp,
        }
    }

    fn effort(&self) -> Effort {
        self.solver.as_ref().map(Solver::statistics).unwrap_or_default().into()
    }
}
