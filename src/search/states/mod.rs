//! Forward search: from state to state, guided by the heuristics.

mod atoms;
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
mod space;
mod state_search;
mod store;
mod successors;
mod timetable_tracker;
mod unpacked;
mod width;
mod words;

pub use breadth_first::census;
pub use context::{Packer, SearchContext};
pub use greedy::Greedy;
pub use member::{ForwardSearch, Style};
pub use open::{Alternation, Open, key_of};
pub use space::{Space, Subproblem};
pub use state_search::{StateSearch, Status};
pub use store::Node;
