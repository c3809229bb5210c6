//! Planning as satisfiability: a formula that grows by one step at a time, solved for one horizon after another.
//!
//! [`HorizonSearch`] looks for a plan and [`HorizonOptimizer`] for the best one. Both work on any [`Encoding`].

mod driver;
mod encoding;
mod goal_branching;
mod optimize;
mod preparation;
mod schedule;
mod settings;
mod steps;
mod time_points;
mod unrolling;

pub use driver::HorizonSearch;
pub use encoding::Encoding;
pub use optimize::{HorizonOptimizer, Scope};
pub use schedule::HorizonSchedule;
pub use settings::{BranchingRule, StepSettings};
pub use unrolling::Unrolling;
