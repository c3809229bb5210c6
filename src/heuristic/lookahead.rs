//! A pattern that follows the task's own turns: one relaxed plan after another, each computed in the
//! state that the applicable actions of those before it lead to.
//!
//! A single relaxed plan sets out for everything from the same place. Here the way on from the parcel
//! to its destination starts at the parcel.

use std::cmp::Reverse;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::network::{Need, Network, OperatorId};
use super::{Estimate, Guide};
use crate::task::{ActionId, Occurrence, State};

/// An action that cannot roll takes a place in the pattern for each use, so it gets only this many a round.
const MOST_UNROLLED_USES: u64 = 8;

pub struct Lookahead {
    pub pattern: Vec<ActionId>,
    /// The actions that applied met all the goals.
    pub arrives: bool,
    pub ticks: u64,
}

/// A relaxed plan with each operator's number of uses. Each goal's support comes before the next
/// goal's, and of an operator's needs the farthest is supported first.
fn relaxed_plan(network: &Network, estimate: &Estimate, goals: &[Need]) -> Vec<(OperatorId, u64)> {
    let (mut plan, mut visited) = (Vec::<(OperatorId, u64)>::new(), FxHashSet::default());
    let mut pending = goals.iter().rev().map(|&need| (need, false)).collect_vec();
    while let Some((need, is_supported)) = pending.pop() {
        let Some(supporter) = estimate.supporter(need) else { continue };
        let operator = network.operator(supporter);
        let gauge = network.inequality(need).map(|inequality| inequality.gauge);
        let rate = operator.moves.iter().find(|link| Some(link.0) == gauge).map(|link| link.1);
        if is_supported {
            let uses = rate
                .and_then(|rate| estimate.uses(network, need, rate))
                .map_or(1, |uses| uses.min(1e4) as u64);
            match plan.iter_mut().rfind(|planned| planned.0 == supporter) {
                Some(planned) => planned.1 = uses.max(planned.1),
                None => plan.push((supporter, uses)),
            }
        } else if visited.insert(need) {
            pending.push((need, true));
            let needs = operator
                .needs
                .iter()
                .copied()
                .chain(rate.and_then(|rate| network.rate_traits[rate as usize].need));
            let by_distance = needs.sorted_by_key(|&need| Reverse(estimate.cost(need).to_bits())).rev();
            pending.extend(by_distance.map(|need| (need, false)));
        }
    }
    plan
}

impl Lookahead {
    /// Chains at most `rounds` relaxed plans for `goals`. `first` is the estimate in `start`, if at hand.
    pub fn new(
        guide: &Guide,
        start: &State,
        first: Option<&Estimate>,
        goals: &[Need],
        rounds: usize,
        mut noise: u64,
    ) -> Self {
        let Guide { task, network, .. } = guide;
        let mut lookahead = Self { pattern: Vec::new(), arrives: false, ticks: 0 };
        let (mut state, mut seen) = (start.clone(), FxHashSet::default());
        for round in 0..rounds {
            if !seen.insert(state.clone()) {
                noise = noise.wrapping_mul(0x2545_f491_4f6c_dd1d).wrapping_add(0x9e37_79b9_7f4a_7c15);
            }
            let fresh;
            let estimate = match first.filter(|_| round == 0) {
                Some(estimate) => estimate,
                None => {
                    fresh = Estimate::as_far_as(task, network, &state, noise, goals);
                    lookahead.ticks += fresh.ticks;
                    &fresh
                }
            };
            if estimate.total_cost(goals).is_infinite() {
                break;
            }
            let mut has_moved = false;
            for (operator, uses) in relaxed_plan(network, estimate, goals) {
                let Some(action) = network.operator(operator).action else { continue };
                let can_roll = task.action(action).can_roll();
                let uses = if can_roll { uses } else { uses.min(MOST_UNROLLED_USES) };
                let applied = state.repeat(task, &Occurrence { action, arguments: Vec::new() }, uses);
                let places = if can_roll { 1 } else { applied };
                // What did not apply may yet, with other counts before it.
                let may_apply = round == 0 || !task.action(action).precondition.comparisons.is_empty();
                lookahead
                    .pattern
                    .extend(std::iter::repeat_n(action, places.max(u64::from(may_apply)) as usize));
                has_moved |= applied > 0;
                lookahead.ticks += 50;
            }
            lookahead.arrives = goals.iter().all(|&goal| network.holds(goal, &state));
            if lookahead.arrives || !has_moved {
                break;
            }
        }
        lookahead
    }
}
