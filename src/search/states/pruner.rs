//! Reasons to leave a state unexpanded that lose no plan.

use super::space::{Space, Subproblem};
use crate::heuristic::Need;

pub trait Pruner: Send {
    /// Whether no plan goes through the current state.
    fn prunes(&mut self, space: &Space) -> bool;
}

/// Prunes the states that are past an inequality of the goal which no action brings nearer. Where values grow
/// geometrically most states are, and elsewhere it is not worth the look. The default prunes nothing.
#[derive(Default)]
pub struct Overshoot {
    limits: Vec<Need>,
}

impl Overshoot {
    pub fn new(subproblem: &Subproblem) -> Self {
        let relaxed = &subproblem.relaxation.relaxed;
        let is_lost_for_good = |&need: &Need| {
            let inequality = relaxed.inequality(need).filter(|_| subproblem.relaxation.compounds);
            inequality.is_some_and(|inequality| {
                relaxed.left_sides[inequality.left_side.index()].lowerers.is_empty()
            })
        };
        Self { limits: subproblem.needs().into_iter().filter(is_lost_for_good).collect() }
    }
}

impl Pruner for Overshoot {
    fn prunes(&mut self, space: &Space) -> bool {
        !space.simulator.numbers.has_omega
            && self.limits.iter().any(|&need| space.shortfall(need).is_positive())
    }
}
