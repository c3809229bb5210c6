//! The race, its roster, and a folder for each way to search.

mod counting;
mod earliest;
mod effort;
mod features;
mod holdback;
mod horizon;
mod judge;
mod member;
mod meter;
mod occurrences;
mod patterns;
mod portfolio;
pub mod probe;
mod race;
mod range;
mod repair;
mod roster;
mod states;
mod technique;
mod tidy;
mod variants;

pub use effort::Effort;
pub use horizon::{BranchingRule, HorizonSchedule, StepSettings, Unrolling};
pub use judge::CostJudge;
pub use member::{Answer, Cause, Imbalance, Limit, Note, Proof, Solution};
pub use portfolio::{Portfolio, Search, Settings};
pub use race::{Ending, Race, Ruling, Runner};
pub use roster::ROUTES_NAME;
#[cfg(test)]
pub use roster::{FOR_ANY_PLAN, FOR_BEST_PLAN, Row};
pub use states::census;
pub use technique::{Technique, Techniques};
pub use tidy::tidy;
pub use variants::Variants;
