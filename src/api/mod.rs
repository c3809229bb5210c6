//! The whole pipeline, and the library's interface to it.

mod claims;
mod finish;
mod interim;
mod lcnf;
mod options;
mod outcome;
mod pipeline;
mod task;
#[cfg(test)]
mod tests;

pub use claims::{horizon_verdict, optimality};
pub use finish::finish;
pub use interim::{Interim, Statistics};
pub use lcnf::{Lcnf, LcnfSolution};
pub use options::Options;
pub use outcome::{Error, NoPlan, Outcome};
pub use pipeline::run;
pub use task::Task;
