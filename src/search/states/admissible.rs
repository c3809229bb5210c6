//! Heuristics that never overestimate, for A*.

use super::space::Space;
use crate::heuristic::{Cost, LmCut, Relaxation};
use crate::num::Rational;
use crate::task::CostFloors;

/// Its estimates are whole numbers, in the units of [`LmCut::scale_for`].
pub trait Heuristic: Send + Sized {
    /// `floors` is `None` if some action may lower the cost. Returns `None` if it would be of no use.
    fn new(relaxation: &Relaxation, floors: Option<&CostFloors>) -> Option<Self>;

    /// At most the cost from the current state to the goal; `None` at a dead end. It may stop once it is above
    /// `enough`.
    fn estimate(&mut self, space: &mut Space, enough: Cost) -> Option<Cost>;

    fn ticks(&self) -> u64;
}

/// No estimate at all, which is many times quicker for each state.
pub struct Blind;

impl Heuristic for Blind {
    fn new(_: &Relaxation, _: Option<&CostFloors>) -> Option<Self> {
        Some(Self)
    }

    #[inline]
    fn estimate(&mut self, _: &mut Space, _: Cost) -> Option<Cost> {
        Some(0)
    }

    fn ticks(&self) -> u64 {
        0
    }
}

pub struct LandmarkCut(LmCut);

impl Heuristic for LandmarkCut {
    fn new(relaxation: &Relaxation, floors: Option<&CostFloors>) -> Option<Self> {
        let floors = floors.filter(|floors| floors.actions.iter().any(Rational::is_positive))?;
        Some(Self(LmCut::new(relaxation, floors)))
    }

    fn estimate(&mut self, space: &mut Space, enough: Cost) -> Option<Cost> {
        space.read(&mut self.0.valuation);
        self.0.bound(&space.subproblem.relaxation.relaxed, enough, |need| space.shortfall(need))
    }

    fn ticks(&self) -> u64 {
        self.0.ticks
    }
}
