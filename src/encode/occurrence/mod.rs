//! The occurrence encoding: a Boolean for each possible occurrence of an action and, where order matters, a real start
//! time. It has no horizon of steps.
//!
//! [`groups`] bounds the occurrences, and [`block`] makes activities of them. [`links`] and [`amounts`] write what their
//! conditions ask of each other, and [`time`] what only time adds. [`clock`] divides a task without time into phases, and
//! [`formula`] puts it all together. Every solution is a plan. The formula also says whether it has all plans.

mod amounts;
mod block;
mod builder;
mod choice;
mod clock;
mod conditions;
mod context;
mod formula;
mod groups;
mod links;
mod operator;
mod order;
mod sequences;
mod settings;
mod state;
mod structures;
mod symmetry;
mod table;
mod time;
mod totals;
mod usage;
mod visits;
mod writer;

pub use builder::total;
pub use formula::OccurrenceFormula;
pub use operator::Source;
pub use order::Point;
pub use settings::{Settings, Unfit};
pub use structures::Capacity;
pub use table::{ActivitySymbol, Decoder};
