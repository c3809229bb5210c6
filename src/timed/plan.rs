//! A plan of a ground task with time.

use super::compilation::Granularity;
use crate::num::Rational;
use crate::task::{FluentId, GroundPlan, Occurrence};

#[derive(Clone, Debug)]
pub struct TimedAction {
    pub occurrence: Occurrence,
    pub start: Rational,
    /// 0 for an action without one.
    pub duration: Rational,
}

#[derive(Clone, Debug, Default)]
pub struct TimedPlan {
    pub entries: Vec<TimedAction>,
    /// The values picked for `float` functions.
    pub chosen: Vec<(FluentId, Rational)>,
    /// The plan of a compilation that it was made from, if any.
    pub origin: Option<(Granularity, GroundPlan)>,
}
