//! The whole pipeline, and the library's interface to it.

mod api;
mod claims;
mod finish;
mod interim;
mod options;
mod outcome;
mod pipeline;
#[cfg(test)]
mod tests;

pub use api::Task;
pub use claims::{horizon_verdict, optimality};
pub use finish::finish;
pub use interim::{Interim, Statistics};
pub use options::Options;
pub use outcome::{Error, NoPlan, Outcome};
pub use pipeline::run;
