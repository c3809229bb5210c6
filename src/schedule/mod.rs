//! Which formulas to solve, and in what order.

mod strategy;

pub use strategy::{Progress, Strategy};
