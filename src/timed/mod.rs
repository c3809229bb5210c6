//! Tasks with time: how they become tasks without, and how a sequence of actions gets its times back.

mod compilation;
mod contacts;
mod envelopes;
mod frame;
mod history;
mod length;
mod network;
mod plan;
mod sequence;
mod snaps;
mod task;
mod timetable;
mod units;

pub use compilation::{Compilation, Compilations, Granularity};
pub use contacts::{Contact, Contacts, Footprint, clash};
pub use frame::Move;
pub use plan::{TimedAction, TimedPlan};
pub use snaps::Snaps;
pub use task::TimedTask;
pub use timetable::Timetable;
