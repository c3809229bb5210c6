//! The ground task, where the grounder and the encoders meet, and its analyses.

mod model;
mod state;

pub use model::*;
pub use state::{GroundPlan, Occurrence, State};
