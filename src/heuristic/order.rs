//! Orders the selected actions into a pattern: enablers before what they enable, and blockers after
//! what they block.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::estimate::Estimate;
use super::network::{Need, Network, OperatorId};
use super::selection::Selection;
use crate::task::ActionId;

/// What an operator takes from the others; the less, the earlier it runs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Harm {
    deletes_needed_fact: bool,
    /// Needed gauges that it raises, less those that it lowers.
    gauges: i32,
}

/// The same actions in two orders.
pub struct Patterns {
    /// Each action as soon as those before it could have enabled it.
    pub outward: Vec<ActionId>,
    /// The farthest first: the order in which to come back.
    pub inward: Vec<ActionId>,
}

impl Selection {
    pub fn patterns(&mut self, network: &Network, estimate: &Estimate) -> Patterns {
        let mut consumers: FxHashMap<Need, Vec<usize>> = FxHashMap::default();
        for (at, &operator) in self.operators.iter().enumerate() {
            network
                .operator(operator)
                .needs
                .iter()
                .for_each(|&need| consumers.entry(need).or_default().push(at));
        }
        let mut is_gauge_needed = vec![false; network.gauges.len()];
        for inequality in self.wanted.iter().filter_map(|&need| network.inequality(need)) {
            is_gauge_needed[inequality.gauge as usize] = true;
        }
        let harm_of = |(at, &operator): (usize, &OperatorId)| {
            let is_needed_by_other =
                |need| consumers.get(&need).is_some_and(|users| users.iter().any(|&user| user != at));
            let moves =
                network.operator(operator).moves.iter().filter(|link| is_gauge_needed[link.0 as usize]);
            let signs = moves
                .map(|link| estimate.reading.rates[link.1 as usize])
                .map(|rate| i32::from(rate > 0.0) - i32::from(rate < 0.0));
            Harm {
                deletes_needed_fact: network.deletes(operator).any(is_needed_by_other),
                gauges: signs.sum::<i32>().signum(),
            }
        };
        let harms = self.operators.iter().enumerate().map(harm_of).collect_vec();
        let cost = |at: usize| estimate.operator_cost(self.operators[at]).unwrap_or(f32::INFINITY).to_bits();
        let action = |at: usize| network.operator(self.operators[at]).action;
        self.ticks += 60 * self.operators.len() as u64;

        let outward = self.schedule(network, estimate, consumers, |at| {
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
        network: &Network,
        estimate: &Estimate,
        mut consumers: FxHashMap<Need, Vec<usize>>,
        rank: impl Fn(usize) -> Rank,
    ) -> Vec<usize> {
        consumers.retain(|&need, _| estimate.cost(need) > 0.0);
        let mut missing = vec![0; self.operators.len()];
        consumers.values().flatten().for_each(|&at| missing[at] += 1);
        let mut ready: BinaryHeap<_> =
            (0..missing.len()).filter(|&at| missing[at] == 0).map(|at| Reverse((rank(at), at))).collect();
        let mut is_gauge_lowered = vec![false; network.gauges.len()];
        let mut order = Vec::with_capacity(missing.len());
        while let Some(Reverse((_, at))) = ready.pop() {
            order.push(at);
            let operator = network.operator(self.operators[at]);
            let lowered = operator.moves.iter().filter(|&&(gauge, rate)| {
                network.rate_traits[rate as usize].may_lower
                    && !std::mem::replace(&mut is_gauge_lowered[gauge as usize], true)
            });
            for need in
                lowered.flat_map(|link| &network.gauges[link.0 as usize].inequalities).chain(&operator.gives)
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
