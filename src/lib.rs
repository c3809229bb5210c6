//! mplan: a metric planner that compiles PDDL to LCNF and solves it with LPSAT.
//!
//! Start at [`Task`], which reads a domain and a problem, plans, and validates plans.
//! [`Lcnf`] gives a formula to the engine directly. `examples/plan.rs` and `examples/solve_lcnf.rs`
//! are a whole program for each.
#![warn(missing_docs)]

mod api;
#[doc(hidden)]
pub mod cli;
mod dtp;
mod encode;
mod explain;
mod ground;
mod heuristic;
mod input;
mod lcnf;
mod lint;
mod lpsat;
#[cfg(test)]
mod mutation;
mod num;
mod output;
mod pddl;
mod plan;
mod search;
mod semantics;
mod task;
mod validate;

pub use api::{Error, Lcnf, LcnfSolution, NoPlan, Options, Outcome, Task};
pub use explain::Reason;
pub use input::{Diagnostic, Diagnostics, Location, Severity};
pub use lcnf::Optimum;
pub use num::{ParseRationalError, Rational};
pub use plan::{Action, Change, Metric, Optimality, Plan, Step};
pub use semantics::Semantics;
pub use validate::Fault;
