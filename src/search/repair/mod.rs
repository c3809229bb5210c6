//! Large neighbourhood search: take part of a plan out, and put something better in.
//!
//! [`Repair`] is the one driver. It keeps the plan to go on from, takes over the best plan of the race when its
//! [`Neighbourhood`] wants that, and answers with each plan that beats all before it.

mod driver;
mod mend;
mod part;

mod reordering;
mod routes;
mod straighten;
#[cfg(test)]
mod tests;
mod timed;
mod window;

pub use driver::{Candidate, Neighbourhood, Repair};
pub use mend::{changes, mend};
pub use part::{PartRepair, PartSolver};

pub use reordering::Reordering;
pub use routes::Routing;
pub use straighten::Straightening;
pub use timed::Rescheduling;
