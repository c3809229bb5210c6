//! Estimates of how far the goal is, and of which actions lead there. All rest on one relaxation, the
//! [`RelaxedTask`]. Most only guide, and may be floating-point and rough; [`LmCut`] is a bound, and exact.

mod estimate;
mod lm_cut;
mod lookahead;
mod relaxation;
mod relaxed_task;

mod order;
mod queue;
mod relaxed_plan;
mod selection;
mod valuation;

pub use estimate::{Estimate, PRICE_WEIGHT, Weights, scrambled};
pub use lm_cut::{Cost, LmCut};
pub use lookahead::Lookahead;
pub use relaxation::Relaxation;
pub use relaxed_task::{LeftSideId, Need, RelaxedTask};

pub use order::Patterns;
pub use relaxed_plan::RelaxedPlan;
pub use selection::Selection;
pub use valuation::{Valuation, narrowed};
