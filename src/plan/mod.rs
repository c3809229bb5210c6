//! What a plan is, and how a plan file is read.

mod listing;
mod outcome;
pub mod read;

pub use listing::{Call, Listing};
pub use outcome::{Action, Change, Metric, Optimality, Plan, Step};
