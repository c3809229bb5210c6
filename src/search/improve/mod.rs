//! Better plans, and proofs that there are none. All here work on a task from
//! [`Task::with_costs`](crate::task::Task::with_costs), in which a plan is a sequence and less is better.

mod a_star;
mod afresh;
mod horizons;
mod part;
mod pump;
mod repair;
mod restarts;
mod scorer;
mod shortcuts;
mod straightener;
mod weighted;
mod window;

pub use a_star::AStar;
pub use afresh::Afresh;
pub use horizons::GrowingHorizon;
pub use repair::{Repair, Tool};
pub use restarts::Restarts;
pub use scorer::Scorer;
pub use shortcuts::take_shortcuts;
pub use straightener::Straightener;
