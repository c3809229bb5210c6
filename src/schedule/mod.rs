//! Which formulas to solve, and in what order.

mod goal_branching;
mod horizons;
mod meter;
mod optimize;
mod portfolio;
mod preparation;
mod race;
mod stages;
mod step_search;
mod strategy;
mod unrolling;

pub use horizons::Schedule;
pub use optimize::{Improvement, PlanOptimizer};
pub use portfolio::portfolio;
pub use step_search::{Heuristic, StepSearch, StepSettings};
pub use strategy::{Progress, Strategy};
pub use unrolling::Unrolling;
