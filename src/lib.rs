//! mplan: a metric planner that compiles PDDL to LCNF and solves it with LPSAT.
//!
//! Start at [`Task`], which reads a domain and a problem, plans, and validates plans.
//! [`Lcnf`] gives a formula to the engine directly. `examples/plan.rs` and `examples/solve_lcnf.rs`
//! are a whole program for each.
#![warn(missing_docs)]

#[doc(hidden)]
pub mod cli;
mod dtp;
mod encode;
mod ground;
mod input;
mod lcnf;
mod lint;
mod lpsat;
#[cfg(test)]
mod mutation;
mod num;
mod pddl;
mod plan;
mod planner;
mod schedule;
mod solving;
mod task;

pub use input::{Diagnostic, Diagnostics, Location, Severity};
pub use lcnf::Optimum;
pub use num::{ParseRationalError, Rational};
pub use plan::explain::Reason;
pub use plan::{Action, Change, Fault, Metric, Optimality, Plan, Step};
pub use planner::{Error, NoPlan, Options, Outcome, Task};
pub use solving::{Lcnf, LcnfSolution};
pub use task::Semantics;
