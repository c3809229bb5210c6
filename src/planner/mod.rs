//! The whole pipeline, and the library's interface to it.

mod api;
mod finish;
mod interim;
mod pipeline;
#[cfg(test)]
mod tests;

pub use api::{Error, NoPlan, Options, Outcome, Task};
pub use finish::finish;
pub use interim::{Interim, Statistics};
pub use pipeline::{horizon_verdict, optimality, run};
