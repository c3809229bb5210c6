//! An objective in the terms of the simplex.

use super::Column;
use super::bounds::Side;
use crate::num::Rational;

/// `factor * column + constant`, where a constant objective has no column.
pub struct Objective {
    pub scaled_column: Option<(Column, Rational)>,
    pub constant: Rational,
}

impl Objective {
    /// The side towards which the column makes the objective smaller.
    pub fn goal(&self) -> Option<Side> {
        self.scaled_column.as_ref().map(|(column, factor)| Side::new(*column, factor.is_negative()))
    }
}
