//! Planning as satisfiability, on the step encoding.

mod goal_branching;
mod horizons;
mod optimize;
mod preparation;
mod step_search;
mod unrolling;

pub use horizons::HorizonSchedule;
pub use optimize::PlanOptimizer;
pub use preparation::{Preparation, Prepared};
pub use step_search::{BranchingRule, StepSearch, StepSettings};
pub use unrolling::{Unrolling, bytes_of};
