//! Searches that go from state to state: best first, by width, breadth first, A*, and over zones of times.
//!
//! All but the last move in a [`Space`], which stores packed states of a task that is compiled to flat arrays.

mod a_star;
mod admissible;
mod atoms;
mod best_first;
mod breadth_first;
mod checks;
mod compiled;
mod context;
mod goals;
mod greedy;
mod layout;
mod left_sides;
mod member;
mod novelty;
mod numbers;
mod open;
mod paths;
mod pruner;
mod restarts;
mod shortcuts;
mod space;
mod state_search;
mod store;
mod successors;
#[cfg(test)]
mod tests;
mod timetable_tracker;
mod unpacked;
mod weighted;
mod width;
mod words;
mod zones;

pub use a_star::AStar;
pub use admissible::{Blind, LandmarkCut};
pub use best_first::BestFirst;
pub use breadth_first::census;
pub use context::SearchContext;
pub use greedy::Greedy;
pub use member::{ForwardSearch, Style};
pub use restarts::Restarts;
pub use shortcuts::take_shortcuts;
pub use space::Subproblem;
pub use state_search::{StateSearch, Status};

pub use weighted::{Finding, Weighted};
pub use zones::ZoneSearch;
