//! The race, and a folder for each way to search.

mod effort;
mod member;
mod meter;
mod patterns;
mod portfolio;
mod race;
mod steps;
mod tidy;

pub use effort::Effort;
pub use member::{Answer, Incumbent, Note, Proof};
pub use portfolio::Portfolio;
pub use race::{Ending, Race, Ruling, Runner};
pub use steps::{Heuristic, PlanOptimizer, Schedule, StepSearch, StepSettings, Unrolling};
pub use tidy::tidy;
