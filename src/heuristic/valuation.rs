//! What the heuristics need to know of a state.

use super::relaxed_task::{LeftSideId, Need, RelaxedTask};
use crate::num::Rational;
use crate::task::{FactLit, FluentId, Rows, State, Task};

/// Which needs hold is exact, and so is the sign of each rate; the amounts only guide.
#[derive(Default)]
pub struct Valuation {
    /// The literals and inequalities that hold, of those that something needs.
    pub holding: Vec<Need>,
    /// By left side, the inequalities that fail, each with how far the left side is above its limit.
    pub failing: Rows<(Need, f32)>,
    /// By rate.
    pub rates: Vec<f32>,
}

/// A tiny amount must keep its sign.
#[inline]
pub fn narrowed(amount: f64) -> f32 {
    if amount == 0.0 {
        0.0
    } else {
        (amount.abs() as f32).clamp(f32::MIN_POSITIVE, f32::MAX).copysign(amount as f32)
    }
}

fn approximate(value: &Rational) -> f32 {
    let floor = if value.is_zero() { 0.0 } else { f64::MIN_POSITIVE };
    narrowed(value.to_f64().abs().max(floor) * if value.is_negative() { -1.0 } else { 1.0 })
}

impl RelaxedTask {
    /// Of the inequalities of a left side with this value, adds those that hold to `holding`, and returns the others
    /// with their gaps.
    pub fn sort_inequalities(
        &self,
        left_side: LeftSideId,
        value: &Rational,
        holding: &mut Vec<Need>,
    ) -> impl Iterator<Item = (Need, f32)> {
        self.left_sides[left_side.index()].inequalities.iter().filter_map(move |&need| {
            let inequality = self.inequality(need)?;
            if inequality.admits(value) {
                holding.push(need);
                return None;
            }
            Some((need, approximate(&(value - &inequality.limit))))
        })
    }
}

impl Valuation {
    pub fn of(task: &Task, relaxed: &RelaxedTask, state: &State) -> Self {
        let is_picked = |fluent: FluentId| task.fluents[fluent.index()].kind.is_picked();
        let rates = relaxed.rates.iter().map(|rate| match rate.variables().any(is_picked) {
            true => f32::NEG_INFINITY,
            false => approximate(&state.evaluate(rate)),
        });
        let mut holding: Vec<_> =
            relaxed.needed_literals.iter().copied().filter(|&need| state.has(FactLit(need.0))).collect();
        let mut failing = Rows::default();
        for (left_side, form) in (0..).map(LeftSideId).zip(&relaxed.forms) {
            failing.push(relaxed.sort_inequalities(left_side, &state.evaluate(form), &mut holding));
        }
        Self { holding, failing, rates: rates.collect() }
    }
}
