//! Conflict-driven clause learning.

mod advised;
mod analyze;
mod clauses;
mod eliminate;
mod eliminated;
mod lists;
mod marks;
mod order;
mod papers;
mod phases;
mod propagate;
mod reduce;
mod restart;
mod search;
mod timing;
mod trail;
mod vivify;

use clauses::{Clauses, Kind};
use eliminated::Elimination;
use marks::Analysis;
pub use order::Order;
pub use papers::{Learning, PaperOptions, Papers, RestartPolicy, Splitting, Trace};
use phases::Phases;
pub use search::Answer;
use timing::{Reductions, Restarts};
pub use trail::{Reason, Trail};

use super::theory::Theory;
use super::{Options, Statistics};
use crate::lcnf::{Lit, Var};

#[derive(Clone)]
pub struct Cdcl {
    pub trail: Trail,
    pub order: Order,
    pub phases: Phases,
    pub statistics: Statistics,
    pub backtracks: u64,
    /// After an unsatisfiable search, the assumptions to blame.
    pub failed_assumptions: Vec<Lit>,
    pub elimination: Elimination,
    clauses: Clauses,
    analysis: Analysis,
    restarts: Restarts,
    reductions: Reductions,
    /// Decided first, one a level.
    assumptions: Vec<Lit>,
    /// The falsified clause, after propagation failed.
    conflict: Vec<Lit>,
    /// The clauses alone, or with the constraints, have no solution.
    is_refuted: bool,
    is_advised: bool,
}

impl Cdcl {
    pub fn new(options: &Options) -> Self {
        let mut cdcl = Self {
            trail: Trail::default(),
            order: Order::new(options.seed),
            phases: Phases::default(),
            statistics: Statistics::default(),
            backtracks: 0,
            failed_assumptions: Vec::new(),
            elimination: Elimination::default(),
            clauses: Clauses::default(),
            analysis: Analysis::default(),
            restarts: Restarts::default(),
            reductions: Reductions::default(),
            assumptions: Vec::new(),
            conflict: Vec::new(),
            is_refuted: false,
            is_advised: false,
        };
        cdcl.new_variable();
        cdcl.trail.assign(Lit::TRUE, Reason::Decision);
        cdcl
    }

    /// A copy with new statistics, which have the work of copying.
    pub fn fork(&self) -> Self {
        let words =
            self.clauses.arena.words() + self.clauses.watches.items.len() + 20 * self.trail.variable_count();
        let statistics = Statistics { ticks: words as u64 / 16, ..Statistics::default() };
        Self { statistics, reductions: Reductions::default(), ..self.clone() }
    }

    /// The variable that [`Cdcl::new_variable`] returns next.
    pub fn next_variable(&self) -> Var {
        Var(self.trail.variable_count() as u32)
    }

    pub fn new_variable(&mut self) -> Var {
        let variable = self.new_passive_variable();
        self.order.enable(variable);
        variable
    }

    /// A variable that the search may leave unassigned.
    fn new_passive_variable(&mut self) -> Var {
        let variable = self.next_variable();
        self.trail.add_variable();
        self.clauses.add_variable();
        self.analysis.add_variable();
        self.order.add_variable();
        self.phases.add_variable();
        self.statistics.ticks += 5;
        variable
    }

    /// Adds a clause for good, at the root level. Unless it is satisfied there, which gives false,
    /// `literals` is left with its open literals.
    pub fn add_clause(&mut self, literals: &mut Vec<Lit>) -> bool {
        debug_assert_eq!(self.trail.level(), 0);
        self.statistics.ticks += 2 * literals.len() as u64;
        if self.is_refuted || literals.iter().any(|&literal| self.trail.is_true(literal)) {
            return false;
        }
        literals.retain(|&literal| !self.trail.is_false(literal));
        literals.sort_unstable();
        literals.dedup();
        match literals[..] {
            [] => self.is_refuted = true,
            [unit] => {
                self.trail.assign(unit, Reason::Decision);
                self.is_refuted = !self.propagate();
            }
            _ if literals.windows(2).any(|pair| pair[0] == !pair[1]) => {}
            _ => {
                self.clauses.add(literals, Kind::Original);
            }
        }
        true
    }

    pub fn backtrack(&mut self, level: u32, theory: &mut dyn Theory) {
        if level < self.trail.level() {
            for &literal in self.trail.above(level) {
                self.phases.save(literal);
            }
            self.unwind(level);
            theory.backtrack(self.trail.literals().len());
        }
    }

    /// Backtracks over assignments that the theory has not seen, and keeps the saved phases.
    fn unwind(&mut self, level: u32) {
        if level < self.trail.level() {
            for literal in self.trail.above(level) {
                self.order.reinsert(literal.var());
            }
            self.statistics.ticks += self.trail.above(level).len() as u64;
            self.trail.backtrack(level);
            self.backtracks += 1;
        }
    }
}
