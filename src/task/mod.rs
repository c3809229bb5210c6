//! The ground task, where the grounder and the encoders meet, and its analyses.

mod analyses;

mod composition;
mod condition;
mod costs;
mod derivation;
mod elimination;
mod footprint;
mod ids;
mod interval;
mod invariant_synthesis;
mod invariants;
mod logic;
mod model;
mod normal_form;
mod parallel;
mod regression;
mod regroup;
mod relaxed_graph;
mod resources;
mod rolling;
mod rows;
mod state;
mod strides;
#[cfg(test)]
mod tests;
mod touch;
mod variables;

pub use analyses::Analyses;
pub use condition::{Comparison, Condition, Expression};
pub use costs::CostFloors;
pub use derivation::{Derivable, Derivation, Outdated, Rule, Term};
pub use elimination::Elimination;
pub use ids::{ActionId, FactId, FactLit, FluentId};
pub use interval::{Interval, Region, Side};
use invariant_synthesis::InvariantSynthesis;
pub use invariants::Invariants;
pub use model::*;
pub use regression::Regression;
pub use regroup::regroup;
pub use relaxed_graph::RelaxedGraph;
pub use rolling::Run;
pub use rows::Rows;
pub use state::{GroundPlan, Occurrence};
pub use touch::{StateVariable, Touch};
pub use variables::Variables;

pub use crate::access::Access;
