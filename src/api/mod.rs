//! The whole pipeline, and the library's interface to it.

mod claims;
mod finish;
mod improve;
mod inquiry;
mod lcnf;
mod mode;
mod observer;
mod options;
mod outcome;
mod pipeline;
mod referee;
mod revise;
mod task;
#[cfg(test)]
mod tests;
mod verdict;

pub use claims::{Coverage, best, require_encodable, with_epsilon};
pub use finish::{finish, finish_timed};
pub use inquiry::with_source;
pub use lcnf::{Lcnf, LcnfSolution};
pub use mode::Mode;
pub use observer::{Event, Observer, Stage};
pub use options::Options;
pub use outcome::{Error, NoPlan, Outcome};
pub use pipeline::run;
pub use task::Task;
