//! Exact numbers and linear forms, shared by every stage.

mod linear;
mod operator;
mod rational;

pub use linear::{Constraint, Direction, Linear, Relation};
pub use operator::Operator;
pub use rational::{ParseRationalError, Rational};
