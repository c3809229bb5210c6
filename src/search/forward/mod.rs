//! Forward search: from state to state, guided by the heuristics.

mod atoms;
mod checks;
mod exhaustive;
mod explorer;
mod gauges;
mod goals;
mod greedy;
mod layout;
mod machine;
mod member;
mod numbers;
mod open;
mod pace;
mod point;
mod space;
mod store;
mod successors;
mod width;
mod workshop;

pub use exhaustive::census;
pub use explorer::{Explorer, Step};
pub use greedy::Greedy;
pub use member::{ForwardSearch, Style};
pub use open::{Alternation, Open, key_of};
pub use space::{Quest, Space};
pub use store::Node;
pub use workshop::{Packer, Workshop};
