//! Lazy clause generation (Ohrimenko, Stuckey and Codish, 2009): the theory for formulas of schedules and assignments.
//!
//! It takes sums over integers with few values, differences of times, and sums with one time in them. Bounds are
//! propagated in machine integers, and explained only when a conflict needs that. At the root level a linear
//! relaxation adds what follows from many sums together.

mod bounds;
mod explain;
mod load;
mod propagate;
mod reading;
mod relaxation;
mod system;
#[cfg(test)]
mod tests;
mod theory;

use reading::Reading;
use theory::LazyClauses;

use super::cdcl::Cdcl;
use super::{Options, Solver};
use crate::lcnf::Formula;

impl Solver {
    /// A solver loaded with all that it will ever get, if lazy clause generation can take the formula. It can then
    /// only be asked to bound single integers, and the formula's objective.
    pub fn with_lazy_clauses(options: &Options, formula: &Formula) -> Option<Self> {
        let (reading, mut cdcl) = (Reading::of(formula)?, Cdcl::new(options));
        let loaded = load::load(formula, reading, &mut cdcl);
        let mut solver = Self::with_theory(options, Box::new(LazyClauses::new(loaded.system)));
        (solver.cdcl, solver.engine_literals, solver.is_merged) = (cdcl, loaded.literals, loaded.is_merged);
        solver.is_lazy = true;
        solver.cdcl.statistics.ticks += TICKS_TO_LOAD_A_TRIGGER * formula.triggers().len() as u64;
        Some(solver)
    }
}

const TICKS_TO_LOAD_A_TRIGGER: u64 = 30;
