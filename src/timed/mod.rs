//! Tasks with time: how they become tasks without, and how a sequence of actions gets its times back.

mod compilation;
mod contacts;
mod envelopes;
mod frame;
mod ledger;
mod length;
mod network;
mod schedule;
mod sequence;
mod snaps;
mod task;
mod timetable;
mod units;

pub use compilation::{Compilation, Compilations, Grain};
pub use contacts::{Contact, Contacts, Footprint, Usage, clash};
pub use frame::Move;
pub use schedule::{Entry, Schedule};
pub use snaps::Snaps;
pub use task::TimedTask;
pub use timetable::Timetable;
