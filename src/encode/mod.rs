//! From the ground task to LCNF.

mod analysis;
mod cardinality;
mod clausify;
mod compatibility;
mod counting;
mod derived;
mod disabling_graph;
mod exclusion;
mod fluents;
mod moment;
mod objective;
pub mod occurrence;
mod pattern;
mod steps;
mod switches;
mod symbols;
#[cfg(test)]
mod tests;
mod timed;
mod undisturbed;

pub use analysis::Analysis;
pub use clausify::Clausify;
pub use counting::StateEquation;
pub use pattern::{PatternEncoding, translate_patterns};
pub use steps::StepEncoding;
pub use switches::Switch;
pub use symbols::{ActionSymbol, SymbolTable};
pub use timed::TimedEncoding;

use crate::lcnf::{Formula, Lit};
use crate::semantics::Semantics;
use crate::task::Task;
use crate::timed::TimedTask;
use crate::transform::Snaps;

/// Writes into `formula` that a plan of at most `horizon` steps exists, with the objective if
/// `optimize`.
pub fn translate(
    task: &Task,
    semantics: Semantics,
    horizon: usize,
    optimize: bool,
    formula: &mut Formula,
) -> SymbolTable {
    let mut encoding = StepEncoding::new(Analysis::of(task, semantics).into(), formula, true);
    for _ in 0..horizon {
        encoding.add_step(formula);
    }
    encoding.require_goal(formula, Lit::TRUE);
    if optimize {
        formula.objective = Some(encoding.objective(formula));
    }
    encoding.symbols(horizon, |_| true)
}

/// The same for a task with time, whose steps are time points.
pub fn translate_timed(
    timed: &TimedTask,
    horizon: usize,
    optimize: bool,
    formula: &mut Formula,
) -> SymbolTable {
    let snaps = Snaps::new(timed);
    let mut encoding =
        TimedEncoding::new(&snaps, Analysis::of(&snaps.task, Semantics::Forall).into(), formula, true);
    for _ in 0..horizon {
        encoding.add_point(formula);
    }
    encoding.require_goal(formula, Lit::TRUE);
    if optimize {
        formula.objective = Some(encoding.objective(formula));
    }
    encoding.symbols()
}
