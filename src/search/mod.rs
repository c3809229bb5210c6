//! The race, and a folder for each way to search.

mod meter;
mod patterns;
mod portfolio;
mod race;
mod steps;
mod strategy;
mod tidy;

pub use portfolio::portfolio;
pub use steps::{Heuristic, Improvement, PlanOptimizer, Schedule, StepSearch, StepSettings, Unrolling};
pub use strategy::{Progress, Strategy};
pub use tidy::tidy;
