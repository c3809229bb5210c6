//! What a plan is, and how a plan file is read.

mod listing;
mod log;
mod outcome;
pub mod read;
mod rounding;

pub use listing::{Call, Listing};
pub use outcome::{Action, Change, Metric, Optimality, Plan, Step};
pub use rounding::Rounding;
