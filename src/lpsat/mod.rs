//! LPSAT: a CDCL core and an incremental simplex. It knows nothing of planning.
//!
//! [`Solver`] loads LCNF. The clauses go to [`cdcl`], the constraints to a [`theory::Theory`], and
//! the two meet at atoms: Boolean variables that stand for one inequality each.

mod branching;
mod cdcl;
mod difference;
mod lazy;
mod optimizer;
mod options;
mod simplex;
mod solution;
mod solver;
mod statistics;
#[cfg(test)]
mod tests;
mod theory;

pub use branching::{Assignment, Branching};
pub use cdcl::{Answer, Learning, PaperOptions, RestartPolicy, Splitting};
pub use optimizer::{Optimization, Optimizer};
pub use options::Options;
pub use solution::Solution;
pub use solver::{Guide, Solver};
pub use statistics::Statistics;
