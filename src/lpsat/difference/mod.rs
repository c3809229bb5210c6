//! The theory of difference constraints: a graph algorithm in place of the simplex.
//!
//! All values are whole units of a [`Grid`], which loses no solution. There are two reasoners: a sparse one for
//! any size, and a dense one, which reasons more deeply, for few points with many either-or constraints.

mod atoms;
mod dense;
mod graph;
mod hub;
mod lookahead;
mod matrix;
mod sparse;
#[cfg(test)]
mod tests;

use atoms::Atoms;
use dense::Dense;
use itertools::Itertools;
use sparse::Sparse;

use super::theory::Theory;
use super::{Options, Solver};
use crate::lcnf::{Difference, Formula, Grid, Lit, ORIGIN, common_sort};

/// An edge costs the dense reasoner up to the square of the nodes, and a decision reads every clause.
const MOST_DENSE_NODES: usize = 128;
const MOST_DENSE_CLAUSES: usize = 4000;

impl Solver {
    /// A solver loaded with all that it will ever get. If every constraint is a difference and there is nothing to
    /// optimize, it uses a difference reasoner. Else it uses lazy clause generation if it can, and the simplex if not.
    pub fn for_formula(options: &Options, formula: &Formula) -> Self {
        let mut solver = match reasoner(formula, suits_dense_reasoner(formula)) {
            Some(theory) => Self::with_theory(options, theory),
            None => {
                let may_be_lazy = options.bound_propagation && !formula.sorts().is_empty();
                if let Some(solver) = may_be_lazy.then(|| Self::with_lazy_clauses(options, formula)).flatten()
                {
                    return solver;
                }
                Self::new(options)
            }
        };
        solver.load(formula);
        solver
    }
}

/// Whether the formula is small, and most of its choices are among two or three constraints on different
/// points. Where they only order two points, as in a job shop, the hub finds enough for less.
fn suits_dense_reasoner(formula: &Formula) -> bool {
    if formula.sorts().len() >= MOST_DENSE_NODES || formula.clause_count() > MOST_DENSE_CLAUSES {
        return false;
    }
    let mut points = vec![None; 2 * formula.boolean_count()];
    for (trigger, constraint) in formula.triggers() {
        points[trigger.positive().index()] = constraint.expression.variables().minmax().into_option();
    }
    let is_choice = |clause: &&[Lit]| {
        let mut points = clause.iter().map(|literal| points[literal.index()]);
        clause.len() <= 3 && points.clone().all(|points| points.is_some()) && !points.all_equal()
    };
    2 * formula.clauses().filter(is_choice).count()
        > formula.clauses().filter(|clause| clause.len() > 1).count()
}

fn reasoner(formula: &Formula, is_dense: bool) -> Option<Box<dyn Theory>> {
    if formula.objective.is_some() || formula.triggers().is_empty() {
        return None;
    }
    let (sort, nodes) = (common_sort(formula.sorts())?, formula.sorts().len() + 1);
    let mut is_unit = vec![false; formula.boolean_count()];
    for clause in formula.clauses().filter(|clause| clause.len() == 1) {
        is_unit[clause[0].var().index()] = true;
    }
    let (mut differences, mut fixed_edges) = (Vec::new(), vec![0u32; nodes]);
    for (trigger, constraint) in formula.triggers() {
        for difference in Difference::of(constraint, sort)? {
            for node in [difference.from, difference.to] {
                fixed_edges[node as usize] += u32::from(is_unit[trigger.index()]);
            }
            differences.push(difference);
        }
    }
    let atoms = Atoms::new(Grid::new(&differences, nodes)?, sort);
    if is_dense {
        return Some(Box::new(Dense::new(atoms, nodes)));
    }
    // A problem without absolute times tends to have a point of its own that stands for zero.
    let busiest = (0..nodes as u32).max_by_key(|&node| fixed_edges[node as usize])?;
    let hub = if differences.iter().any(Difference::is_absolute) { ORIGIN } else { busiest };
    Some(Box::new(Sparse::new(atoms, nodes, hub)))
}
