//! The race, and a folder for each way to search.

mod counting;
mod effort;
mod forward;
mod holdback;
mod improve;
mod member;
mod meter;
mod patterns;
mod portfolio;
mod race;
mod steps;
mod technique;
mod tidy;
mod timed;

pub use effort::Effort;
pub use forward::census;
pub use improve::Scorer;
pub use member::{Answer, Cause, Imbalance, Incumbent, Note, Proof};
pub use portfolio::{Portfolio, Search};
pub use race::{Ending, Race, Ruling, Runner};
pub use steps::{Heuristic, PlanOptimizer, Schedule, StepSearch, StepSettings, Unrolling};
pub use technique::{Technique, Techniques};
pub use tidy::tidy;
pub use timed::{Aim, TimedPortfolio};
