//! An encoding inside a solver. Both grow together, and the solver keeps what it has learnt.

use std::sync::Arc;

use super::encoding::Encoding;
use crate::encode::Analysis;
use crate::lcnf::{Formula, Lit};
use crate::lpsat::{Options, Solver};

/// What the solver and the encoding hold for each, with room for vectors to grow.
const BYTES_PER_VARIABLE: u64 = 200;
const BYTES_PER_LITERAL: u64 = 16;
const BYTES_PER_TRIGGER: u64 = 500;

/// The memory that a solver needs for the constraints of `formula`, and its variables from the `first` on.
fn bytes_of(formula: &Formula, first: usize) -> u64 {
    let literals = formula.clauses().map(<[Lit]>::len).sum::<usize>();
    BYTES_PER_VARIABLE * (formula.boolean_count() - first) as u64
        + BYTES_PER_LITERAL * literals as u64
        + BYTES_PER_TRIGGER * formula.triggers().len() as u64
}

/// The price of some steps.
#[derive(Clone, Copy, Default)]
pub struct StepCost {
    pub ticks: u64,
    pub bytes: u64,
}

pub struct Unrolling<E> {
    pub encoding: E,
    pub formula: Formula,
    pub solver: Solver,
    /// An estimate of the memory in use.
    pub bytes: u64,
}

impl<'t, E: Encoding<'t>> Unrolling<E> {
    pub fn new(source: E::Source, analysis: Arc<Analysis<'t>>, options: &Options) -> Self {
        let mut formula = Formula::default();
        let encoding = E::with_no_steps(source, analysis, &mut formula);
        Self { encoding, formula, solver: Solver::new(options), bytes: 0 }
    }

    pub fn horizon(&self) -> usize {
        self.encoding.steps().horizon()
    }

    /// With `must_act`, the new step may not be empty.
    pub fn add_step(&mut self, must_act: bool) -> StepCost {
        let (variables, graph_ticks) = (self.formula.boolean_count(), self.encoding.steps().now.graph.ticks);
        self.encoding.grow(&mut self.formula);
        let steps = self.encoding.steps();
        if must_act {
            let step = &steps.steps[steps.horizon() - 1];
            self.formula.add_clause(step.switches[..steps.analysis.task.actions.len()].iter().copied());
        }

        let literals = self.formula.clauses().map(<[Lit]>::len).sum::<usize>() as u64;
        let triggers = self.formula.triggers().len() as u64;
        let scanned = (steps.analysis.switches.len() + steps.now.facts.len()) as u64;
        let bytes = bytes_of(&self.formula, variables) + 4 * scanned;
        self.bytes += bytes;
        let encoding_ticks = 100 + scanned + literals + 100 * triggers + steps.now.graph.ticks - graph_ticks;
        StepCost { ticks: encoding_ticks + self.load(), bytes }
    }

    /// The literal to assume for a plan within the steps so far; false if there plainly is none.
    pub fn add_goal(&mut self) -> Lit {
        let goal = self.encoding.goal_literal(&mut self.formula);
        self.load();
        goal
    }

    /// As [`Self::add_goal`], for a solver that will never grow: the goal holds from the root level on.
    pub fn assert_goal(&mut self) -> Lit {
        self.encoding.assert_goal(&mut self.formula);
        self.load();
        Lit::TRUE
    }

    /// Moves the formula's clauses into the solver, and returns the ticks that this took.
    fn load(&mut self) -> u64 {
        let before = self.ticks();
        self.solver.load(&self.formula);
        self.formula.clear_constraints();
        self.ticks() - before
    }

    pub fn ticks(&self) -> u64 {
        self.solver.statistics().ticks
    }
}
