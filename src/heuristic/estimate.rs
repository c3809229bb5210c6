//! How far each need is from one state: the additive heuristic, where an inequality costs as many
//! uses of an action as close its gap. A need that it never reaches is unreachable.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::network::{Need, Network, OperatorId};
use crate::task::{FactLit, FluentId, FluentKind, State, Task};

/// The cost of an action that would move a gauge the right way only in another state.
const WRONG_WAY_COST: f32 = 10.0;
/// Sums of sums can grow exponentially; costs stay finite, since infinity means unreachable.
const HIGHEST_COST: f32 = 1e30;

pub struct Estimate {
    /// By need; 0 exactly if it holds.
    costs: Vec<f32>,
    supporters: Vec<Option<OperatorId>>,
    /// By operator: the summed cost of its needs, and how many of them are not reached.
    operator_costs: Vec<(f32, u32)>,
    /// By need: how far an inequality's gauge is above its limit.
    gaps: Vec<f32>,
    /// By rate, in this state.
    pub(super) rates: Vec<f32>,
    /// Perturbs the costs of actions; 0 leaves each at 1.
    noise: u64,
    pub ticks: u64,
}

impl Estimate {
    pub fn new(task: &Task, network: &Network, state: &State, noise: u64) -> Self {
        Self::as_far_as(task, network, state, noise, &[])
    }

    /// Stops once all of `goals` are reached, if there are any. Needs that cost more then look unreachable.
    pub fn as_far_as(task: &Task, network: &Network, state: &State, noise: u64, goals: &[Need]) -> Self {
        let is_picked = |fluent: FluentId| task.fluents[fluent.index()].kind != FluentKind::Changing;
        let rates = network.rates.iter().map(|rate| match rate.variables().any(is_picked) {
            true => f32::NEG_INFINITY,
            false => {
                let value = state.evaluate(rate);
                // A tiny rate must keep its sign.
                if value.is_zero() {
                    0.0
                } else {
                    (value.to_f64().abs() as f32).max(f32::MIN_POSITIVE)
                        * if value.is_negative() { -1.0 } else { 1.0 }
                }
            }
        });
        let mut estimate = Self {
            costs: vec![f32::INFINITY; network.need_count()],
            supporters: vec![None; network.need_count()],
            operator_costs: network
                .operators
                .iter()
                .map(|operator| (0.0, operator.needs.len() as u32))
                .collect(),
            gaps: vec![0.0; network.need_count()],
            rates: rates.collect(),
            noise,
            ticks: (network.operators.len() / 4 + network.need_count() + 5 * network.rates.len()) as u64,
        };
        let mut holding: Vec<Need> =
            (0..network.literal_count as Need).filter(|&literal| state.has(FactLit(literal))).collect();
        let mut failing = vec![Vec::new(); network.gauges.len()];
        for ((form, gauge), failing) in network.forms.iter().zip(&network.gauges).zip(&mut failing) {
            let value = state.evaluate(form);
            for (need, inequality) in
                gauge.inequalities.iter().filter_map(|&need| Some((need, network.inequality(need)?)))
            {
                if inequality.admits(&value) {
                    holding.push(need);
                } else {
                    estimate.gaps[need as usize] = (&value - &inequality.limit).to_f64() as f32;
                    failing.push(need);
                }
            }
        }
        estimate.spread(network, &holding, &failing, goals);
        estimate
    }

    /// Dijkstra's algorithm over needs. `failing` lists each gauge's inequalities that do not hold.
    fn spread(&mut self, network: &Network, holding: &[Need], failing: &[Vec<Need>], goals: &[Need]) {
        let mut queue = BinaryHeap::new();
        holding.iter().for_each(|&need| self.costs[need as usize] = 0.0);
        for operator in
            (0..network.operators.len() as OperatorId).filter(|&id| network.operator(id).needs.is_empty())
        {
            self.fire(network, operator, failing, &mut queue);
        }
        let mut holding = holding.iter().map(|&need| Reverse((0, need)));
        let mut reached = 0;
        // The bits of a non-negative float order as the float does.
        while let Some(Reverse((bits, need))) = holding.next().or_else(|| queue.pop()) {
            let cost = f32::from_bits(bits);
            if cost > self.costs[need as usize] {
                continue;
            }
            while goals.get(reached).is_some_and(|&goal| self.cost(goal) <= cost) {
                reached += 1;
            }
            if reached > 0 && reached == goals.len() {
                return;
            }
            self.ticks += 3 + network.consumers[need as usize].len() as u64 / 2;
            for &consumer in &network.consumers[need as usize] {
                let (sum, missing) = &mut self.operator_costs[consumer as usize];
                *sum += cost;
                *missing -= 1;
                if *missing == 0 {
                    self.fire(network, consumer, failing, &mut queue);
                }
            }
        }
    }

    #[inline]
    fn fire(
        &mut self,
        network: &Network,
        id: OperatorId,
        failing: &[Vec<Need>],
        queue: &mut BinaryHeap<Reverse<(u32, Need)>>,
    ) {
        let operator = network.operator(id);
        let (base, weight) = (self.operator_costs[id as usize].0, self.weight(network, id));
        self.ticks += 2 + operator.moves.len() as u64;
        let mut offer = |estimate: &mut Self, need: Need, cost: f32| {
            let cost = cost.min(HIGHEST_COST);
            if cost < estimate.costs[need as usize] {
                estimate.costs[need as usize] = cost;
                estimate.supporters[need as usize] = Some(id);
                queue.push(Reverse((cost.to_bits(), need)));
            }
        };
        operator.gives.iter().for_each(|&need| offer(self, need, base + weight));
        for &(gauge, rate) in &operator.moves {
            for &need in &failing[gauge as usize] {
                if let Some(uses) = self.uses(network, need, rate) {
                    offer(self, need, base + weight * uses);
                }
            }
        }
    }

    #[inline]
    fn weight(&self, network: &Network, operator: OperatorId) -> f32 {
        match network.operator(operator).action {
            None => 0.0,
            Some(_) if self.noise == 0 => 1.0,
            Some(action) => {
                let scrambled = (u64::from(action.0) + 1)
                    .wrapping_mul(self.noise | 1)
                    .rotate_left(29)
                    .wrapping_mul(0x9e37_79b9_7f4a_7c15);
                1.0 + (scrambled >> 56) as f32 / 128.0
            }
        }
    }

    /// How many uses at `rate` meet the inequality, or `None` if that rate never helps.
    #[inline]
    pub(super) fn uses(&self, network: &Network, need: Need, rate: u32) -> Option<f32> {
        match self.rates[rate as usize] {
            change if change < 0.0 => Some((self.gaps[need as usize] / -change).ceil().max(1.0)),
            _ => network.rate_traits[rate as usize]
                .may_lower
                .then_some(WRONG_WAY_COST + self.gaps[need as usize]),
        }
    }

    #[inline]
    pub fn cost(&self, need: Need) -> f32 {
        self.costs[need as usize]
    }

    pub fn total_cost(&self, needs: &[Need]) -> f32 {
        needs.iter().map(|&need| self.cost(need)).sum()
    }

    /// A false fact about halfway along the costliest chain of support for `needs`.
    pub fn halfway(&self, network: &Network, needs: &[Need]) -> Option<FactLit> {
        let costliest = |needs: &[Need]| needs.iter().copied().max_by_key(|&need| self.cost(need).to_bits());
        let chain = std::iter::successors(costliest(needs), |&need| {
            costliest(&network.operator(self.supporter(need)?).needs)
        });
        let half = self.total_cost(needs) / 2.0;
        let mut facts =
            chain.filter(|&need| (need as usize) < network.literal_count && self.cost(need) > 0.0);
        facts.find(|&need| self.cost(need) <= half).map(FactLit)
    }

    pub(super) fn supporter(&self, need: Need) -> Option<OperatorId> {
        self.supporters[need as usize]
    }

    /// The cost of the operator's needs, if all are reachable.
    #[inline]
    pub(super) fn operator_cost(&self, operator: OperatorId) -> Option<f32> {
        let (sum, missing) = self.operator_costs[operator as usize];
        (missing == 0).then_some(sum)
    }
}
