//! Plans: reading, validating and tidying them.

mod listing;
mod outcome;
mod read;
mod validate;

pub use outcome::{Action, Change, Metric, Optimality, Plan, Step};
pub use validate::{Fault, validate_file};
