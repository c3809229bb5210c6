//! Planning with the occurrence encoding: one search for plans and proofs, and a neighbourhood for better plans.

mod loaded;
mod neighbourhood;
mod realize;
mod search;
#[cfg(test)]
mod tests;

pub use neighbourhood::Resolving;
pub use search::{OccurrenceSearch, Reach};
