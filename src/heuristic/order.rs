//! Orders the selected actions into a pattern: enablers before what they enable, and blockers after
//! what they block.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::estimate::Estimate;
use super::relaxed_task::{Need, OperatorId, RelaxedTask};
use super::selection::Selection;
use crate::task::ActionId;

/// What an operator takes from the others; the less, the earlier it runs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Harm {
    deletes_needed_fact: bool,
    /// Needed left sides that it raises, less those that it lowers.
    left_sides: i32,
}

/// The same actions in two orders.
pub struct Patterns {
    /// Each action as soon as those before it could have enabled it.
    pub outward: Vec<ActionId>,
    /// The farthest first: the order in which to come back.
    pub inward: Vec<ActionId>,
}

impl Selection {
    pub fn patterns(&mut self, relaxed: &RelaxedTask, estimate: &Estimate) -> Patterns {
        let mut consumers: FxHashMap<Need, Vec<usize>> = FxHashMap::default();
        for (at, &operator) in self.operators.iter().enumerate() {
            for &need in relaxed.operator(operator).needs.iter() {
                consumers.entry(need).or_default().push(at);
            }
        }
        let mut is_left_side_needed = vec![false; relaxed.left_sides.len()];
        for inequality in self.wanted.iter().filter_map(|&need| relaxed.inequality(need)) {
            is_left_side_needed[inequality.left_side.index()] = true;
        }
        let harm_of = |(at, &operator): (usize, &OperatorId)| {
            let is_needed_by_other =
                |need| consumers.get(&need).is_some_and(|users| users.iter().any(|&user| user != at));
            let moves =
                relaxed.operator(operator).moves.iter().filter(|link| is_left_side_needed[link.0.index()]);
            let signs = moves
                .map(|link| estimate.valuation.rates[link.1.index()])
                .map(|rate| i32::from(rate > 0.0) - i32::from(rate < 0.0));
            Harm {
                deletes_needed_fact: relaxed.deletes(operator).any(is_needed_by_other),
                left_sides: signs.sum::<i32>().signum(),
            }
        };
        let harms = self.operators.iter().enumerate().map(harm_of).collect_vec();
        let cost = |at: usize| estimate.operator_cost(self.operators[at]).unwrap_or(f32::INFINITY).to_bits();
        let action = |at: usize| relaxed.operator(self.operators[at]).action;
        self.ticks += 60 * self.operators.len() as u64;

        let outward = self.schedule(relaxed, estimate, consumers, |at| {
            (harms[at].deletes_needed_fact, cost(at), harms[at])
        });
        let inward = (0..self.operators.len()).sorted_by_key(|&at| (Reverse(cost(at)), harms[at]));
        Patterns {
            outward: outward.into_iter().filter_map(action).unique().collect(),
            inward: inward.filter_map(action).unique().collect(),
        }
    }

    /// List scheduling: of the operators whose needs the placed ones could meet, the first by `rank`.
    fn schedule<Rank: Ord>(
        &self,
        relaxed: &RelaxedTask,
        estimate: &Estimate,
        mut consumers: FxHashMap<Need, Vec<usize>>,
        rank: impl Fn(usize) -> Rank,
    ) -> Vec<usize> {
        consumers.retain(|&need, _| estimate.cost(need) > 0.0);
        let mut missing = vec![0; self.operators.len()];
        for &at in consumers.values().flatten() {
            missing[at] += 1;
        }
        let mut ready: BinaryHeap<_> =
            (0..missing.len()).filter(|&at| missing[at] == 0).map(|at| Reverse((rank(at), at))).collect();
        let mut is_left_side_lowered = vec![false; relaxed.left_sides.len()];
        let mut order = Vec::with_capacity(missing.len());
        while let Some(Reverse((_, at))) = ready.pop() {
            order.push(at);
            let operator = relaxed.operator(self.operators[at]);
            let lowered = operator.moves.iter().filter(|&&(left_side, rate)| {
                relaxed.rate_traits[rate.index()].may_lower
                    && !std::mem::replace(&mut is_left_side_lowered[left_side.index()], true)
            });
            for need in lowered
                .flat_map(|link| &relaxed.left_sides[link.0.index()].inequalities)
                .chain(&operator.adds)
            {
                for user in consumers.remove(need).into_iter().flatten() {
                    missing[user] -= 1;
                    if missing[user] == 0 {
                        ready.push(Reverse((rank(user), user)));
                    }
                }
            }
        }
        order
    }
}
