//! A plan of a ground task with time.

use super::compilation::Grain;
use crate::num::Rational;
use crate::task::{FluentId, GroundPlan, Occurrence};

#[derive(Clone, Debug)]
pub struct Entry {
    pub occurrence: Occurrence,
    pub start: Rational,
    /// 0 for an action without one.
    pub duration: Rational,
}

#[derive(Clone, Debug, Default)]
pub struct Schedule {
    pub entries: Vec<Entry>,
    /// The values picked for `float` functions.
    pub chosen: Vec<(FluentId, Rational)>,
    /// The plan of a compilation that it was made from, if any.
    pub origin: Option<(Grain, GroundPlan)>,
}
