//! Exact numbers and linear forms, shared by every stage.

mod linear;
mod rational;

pub use linear::{Constraint, Direction, Linear, Relation};
pub use rational::{ParseRationalError, Rational};
