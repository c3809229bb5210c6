//! What a plan is, and how a plan file is read.

mod beginning;
mod listing;
mod log;
mod outcome;
pub mod read;
mod revision;
mod rounding;

pub use beginning::HELPER_MARK;
pub use listing::{Call, Listing};
pub use outcome::{Action, Change, Metric, Optimality, Plan, Step};
pub use revision::Revision;
pub use rounding::Rounding;
