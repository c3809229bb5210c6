//! Estimates of how far the goal is, and of which actions lead there. All rest on one relaxation, the
//! [`Network`]. Most only guide, and may be floating-point and rough; [`LmCut`] is a bound, and exact.

mod estimate;
mod guide;
mod lm_cut;
mod lookahead;
mod network;
mod novelty;
mod order;
mod queue;
mod reading;
mod relaxed_plan;
mod selection;

pub use estimate::{Estimate, TOLL_WEIGHT, Weights, scrambled};
pub use guide::Guide;
pub use lm_cut::{Cost, LmCut};
pub use lookahead::Lookahead;
pub use network::{Need, Network};
pub use novelty::{NOT_NOVEL, Novelty};
pub use order::Patterns;
pub use reading::{Reading, narrowed};
pub use relaxed_plan::RelaxedPlan;
pub use selection::Selection;
