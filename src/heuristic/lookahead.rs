//! A pattern that follows the task's own turns: one relaxed plan after another, each computed in the
//! state that the applicable actions of those before it lead to.
//!
//! A single relaxed plan sets out for everything from the same place. Here the way on from the parcel
//! to its destination starts at the parcel.

use rustc_hash::FxHashSet;

use super::estimate::Weights;
use super::relaxed_task::Need;
use super::{Estimate, Relaxation, RelaxedPlan};
use crate::task::{ActionId, Occurrence, State};

/// An action that cannot roll takes a place in the pattern for each use, so it gets only this many a round.
const MOST_UNROLLED_USES: u64 = 8;
const MOST_ROLLED_USES: u64 = 10_000;

pub struct Lookahead {
    pub pattern: Vec<ActionId>,
    /// The actions that applied met all the goals.
    pub arrives: bool,
    pub ticks: u64,
}

impl Lookahead {
    /// Chains at most `rounds` relaxed plans for `goals`. `first` is the estimate in `start`, if at hand.
    pub fn new(
        relaxation: &Relaxation,
        start: &State,
        first: Option<&Estimate>,
        goals: &[Need],
        rounds: usize,
        mut weights: Weights,
    ) -> Self {
        let Relaxation { task, relaxed, .. } = relaxation;
        let mut lookahead = Self { pattern: Vec::new(), arrives: false, ticks: 0 };
        let (mut state, mut seen) = (start.clone(), FxHashSet::default());
        let mut plan = RelaxedPlan::new(relaxed);
        for round in 0..rounds {
            if !seen.insert(state.clone()) {
                weights.noise =
                    weights.noise.wrapping_mul(0x2545_f491_4f6c_dd1d).wrapping_add(0x9e37_79b9_7f4a_7c15);
            }
            let fresh;
            let estimate = match first.filter(|_| round == 0) {
                Some(estimate) => estimate,
                None => {
                    fresh = Estimate::as_far_as(task, relaxed, &state, weights, goals);
                    lookahead.ticks += fresh.ticks;
                    &fresh
                }
            };
            if estimate.total_cost(goals).is_infinite() {
                break;
            }
            let mut has_moved = false;
            plan.extract(relaxed, estimate, goals);
            for (action, uses) in plan.actions(relaxed) {
                let can_roll = task.action(action).can_roll();
                let uses = (uses as u64).min(if can_roll { MOST_ROLLED_USES } else { MOST_UNROLLED_USES });
                let applied = state.repeat(task, &Occurrence::of(action), uses);
                let places = if can_roll { 1 } else { applied };
                // What did not apply may yet, with other counts before it.
                let may_apply = round == 0 || !task.action(action).precondition.comparisons.is_empty();
                lookahead
                    .pattern
                    .extend(std::iter::repeat_n(action, places.max(u64::from(may_apply)) as usize));
                has_moved |= applied > 0;
                lookahead.ticks += 50;
            }
            lookahead.arrives = goals.iter().all(|&goal| relaxed.holds(goal, &state));
            if lookahead.arrives || !has_moved {
                break;
            }
        }
        lookahead
    }
}
