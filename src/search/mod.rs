//! The race, and a folder for each way to search.

mod counting;
mod effort;
mod holdback;
mod horizon;
mod improve;
mod member;
mod meter;
mod patterns;
mod portfolio;
mod race;
mod states;
mod technique;
mod tidy;
mod timed;

pub use effort::Effort;
pub use horizon::{BranchingRule, HorizonSchedule, PlanOptimizer, StepSearch, StepSettings, Unrolling};
pub use improve::Scorer;
pub use member::{Answer, Cause, Imbalance, Incumbent, Note, Proof};
pub use portfolio::{Portfolio, Search};
pub use race::{Ending, Race, Ruling, Runner};
pub use states::census;
pub use technique::{Technique, Techniques};
pub use tidy::tidy;
pub use timed::{Aim, TimedPortfolio};
