//! mplan: a metric planner that compiles PDDL to LCNF and solves it with LPSAT.
//!
//! Start at [`Task`], which reads a domain and a problem, plans, and validates plans.
//! [`Lcnf`] gives a formula to the engine directly. `examples/plan.rs` and `examples/solve_lcnf.rs`
//! are a whole program for each.
#![warn(missing_docs)]
// Much of the crate is reached only through the command line.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod access;
mod api;
#[doc(hidden)]
#[cfg(feature = "cli")]
pub mod cli;
mod clock;
mod dtp;
mod encode;
mod explain;
#[doc(hidden)]
pub mod front;
mod ground;
mod heuristic;
mod index;
mod input;
mod interrupt;
mod lcnf;
mod lint;
mod lock;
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
#[cfg(test)]
mod testing;
mod timed;
mod transform;
mod validate;

pub use api::{Error, Event, Lcnf, LcnfSolution, NoPlan, Observer, Options, Outcome, Stage, Task};
pub use explain::Reason;
pub use input::{Diagnostic, Diagnostics, Location, Severity};
pub use interrupt::CancelToken;
pub use lcnf::Optimum;
pub use num::{ParseRationalError, Rational};
pub use plan::{Action, Change, Metric, Optimality, Plan, Revision, Step};
pub use search::{Effort, Search};
pub use semantics::Semantics;
pub use validate::Fault;
