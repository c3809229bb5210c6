//! The whole pipeline, and the library's interface to it.

mod best;
mod claims;
mod finish;
mod lcnf;
mod mode;
mod observer;
mod options;
mod outcome;
mod pipeline;
mod run;
mod task;
#[cfg(test)]
mod tests;
mod timed;

pub use claims::{Coverage, with_epsilon};
pub use finish::{finish, finish_timed};
pub use lcnf::{Lcnf, LcnfSolution};
pub use mode::Mode;
pub use observer::{Event, Observer, Stage};
pub use options::Options;
pub use outcome::{Error, NoPlan, Outcome};
pub use pipeline::run;
pub use task::Task;
pub use timed::require_encodable;
