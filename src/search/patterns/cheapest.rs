//! The cheapest way through one pattern to the goal of a task with costs.

use crate::encode::PatternEncoding;
use crate::lcnf::{Direction, Formula, Lit, Objective};
use crate::lpsat::{Optimization, Optimizer, Options, Solver};
use crate::num::{Constraint, Linear, Rational, Relation};
use crate::task::{ActionId, Interval, Run, State, Task};

pub struct Cheapest<'t> {
    encoding: PatternEncoding<'t>,
    solver: Solver,
    optimizer: Optimizer,
    encoding_ticks: u64,
}

impl<'t> Cheapest<'t> {
    /// Only plans that cost less than `to_beat` count.
    pub fn new(
        task: &'t Task,
        start: &State,
        ranges: &'t [Interval],
        pattern: impl Iterator<Item = ActionId>,
        to_beat: &Rational,
    ) -> Self {
        let mut formula = Formula::default();
        let mut encoding = PatternEncoding::new(task, start, ranges, true, &mut formula);
        encoding.add_step(&mut formula, pattern);
        encoding.require(&mut formula, Lit::TRUE, &task.goal);
        let expression = encoding.value(task.cost_expression());
        let is_cheaper = Constraint::new(&expression, Relation::Less, &Linear::constant(to_beat.clone()));
        let is_cheaper = formula.new_trigger(is_cheaper, String::new);
        formula.add_clause([is_cheaper]);
        let mut solver = Solver::new(&Options::default());
        solver.load(&formula);
        let encoding_ticks = (300 + 3 * formula.clause_count() + 40 * formula.triggers().len()) as u64;
        let optimizer = Optimizer::new(Objective { direction: Direction::Minimize, expression }, Vec::new());
        Self { encoding, solver, optimizer, encoding_ticks }
    }

    pub fn ticks(&self) -> u64 {
        self.encoding_ticks + self.solver.statistics().ticks
    }

    /// Works for about `ticks`, or until there is a cheaper plan. Says also whether the search is over.
    pub fn advance(&mut self, ticks: u64) -> (Option<Vec<Run>>, bool) {
        match self.optimizer.advance(&mut self.solver, ticks) {
            Optimization::Searching => (None, false),
            Optimization::Improved => {
                (self.optimizer.best().map(|(model, _)| self.encoding.runs(model)), false)
            }
            Optimization::Infeasible | Optimization::Finished(_) => (None, true),
        }
    }
}
