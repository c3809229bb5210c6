//! Tasks with time: their happenings, which of those interfere, and the temporal network that gives them times.

mod borrowing;
mod contacts;
mod earliest;
mod history;
mod length;
mod network;
mod plan;
mod positions;
mod task;
#[cfg(test)]
mod tests;
mod windows;

pub use borrowing::Borrowing;
pub use contacts::{Contact, Contacts, Footprint, clash};
pub use earliest::EarliestTimes;
pub use history::AccessHistory;
pub use network::{TemporalNetwork, TimePoint};
pub use plan::{Move, TimedAction, TimedPlan};
pub use positions::{Place, Positions, VehicleId};
pub use task::TimedTask;
pub use windows::{Window, Windows, start_windows, windows};
