//! Which actions support which conditions: a relaxation that picks and orders the actions of patterns.
//!
//! It only guides. Formulas decide what works, so its estimates may be floating-point and rough.

mod estimate;
mod guide;
mod lookahead;
mod network;
mod order;
mod selection;

pub use estimate::Estimate;
pub use guide::Guide;
pub use lookahead::Lookahead;
pub use network::{Need, Network};
pub use order::Patterns;
pub use selection::Selection;
