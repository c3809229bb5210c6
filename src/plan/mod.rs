//! Plans: reading, validating and tidying them, and explaining why there is none.

pub mod explain;
mod listing;
mod outcome;
mod read;
mod tidy;
mod validate;

pub use listing::{Call, Listing};
pub use outcome::{Action, Change, Metric, Optimality, Plan, Step};
pub use tidy::tidy;
#[cfg(test)]
pub use validate::brute_force;
pub use validate::{Fault, validate_file, validate_found};
