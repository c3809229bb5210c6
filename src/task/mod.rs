//! The ground task, where the grounder and the encoders meet, and its analyses.

mod footprint;
mod logic;
mod model;
mod state;

pub use footprint::{Access, StateVariable, Touch};
pub use model::*;
pub use state::{GroundPlan, Occurrence, State};
