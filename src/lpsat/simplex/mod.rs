//! Linear arithmetic over the reals and integers, in the bounded-variable form of Dutertre and
//! de Moura: each distinct linear form gets one slack variable, so that every atom is a mere bound.

mod arithmetic;
mod atoms;
mod bounds;
mod delta;
mod feasibility;
mod forms;
mod integers;
mod intervals;
mod minimize;
mod objective;
mod point;
mod pricing;
mod tableau;

pub use arithmetic::Arithmetic;

use crate::num::Rational;

/// A variable of the simplex: one of the formula's own (a structural), or the slack of a form.
type Column = u32;

/// Sorted by column, with no zero coefficient.
type Row = Vec<(Column, Rational)>;
