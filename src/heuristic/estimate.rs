//! How far each need is from one state: the additive heuristic, where an inequality costs as many
//! uses of an action as close its gap (Scala, Haslum and Thiébaux, 2016). A need that it never
//! reaches is unreachable.

use super::network::{Need, Network, OperatorId};
use super::queue::Queue;
use super::reading::Reading;
use crate::task::{ActionId, FactLit, State, Task};

/// In the search for any plan, an action of the mean price weighs this much more than a free one.
pub const TOLL_WEIGHT: f32 = 8.0;

/// How the actions weigh in an estimate for a pattern; by default, 1 each.
#[derive(Clone, Copy, Debug, Default)]
pub struct Weights {
    /// Perturbs them, unless it is 0.
    pub noise: u64,
    pub heeds_prices: bool,
}

/// The cost of an action that would move a gauge the right way only in another state.
const WRONG_WAY_COST: f32 = 10.0;
/// Sums of sums can grow exponentially; costs stay finite, since infinity means unreachable.
const HIGHEST_COST: f32 = 1e30;
const UNSUPPORTED: OperatorId = OperatorId::MAX;

/// One of these serves for state after state, and allocates nothing for each.
pub struct Estimate {
    pub reading: Reading,
    /// By need; 0 if it holds, and otherwise only for what is derived.
    costs: Vec<f32>,
    supporters: Vec<OperatorId>,
    /// By operator: the summed cost of its needs, and how many of them are not reached.
    operator_costs: Vec<(f32, u32)>,
    unreached: Vec<(f32, u32)>,
    /// By operator.
    weights: Vec<f32>,
    /// By need, while an inequality fails: how far its gauge is above its limit.
    gaps: Vec<f32>,
    /// Whether costs are whole, and a set that falls short counts as going the wrong way.
    is_for_search: bool,
    literal_count: Need,
    queue: Queue,
    pub ticks: u64,
}

/// A number from 0 to 1 that depends on both arguments.
pub fn scrambled(number: u32, noise: u64) -> f32 {
    let mixed =
        (u64::from(number) + 1).wrapping_mul(noise | 1).rotate_left(29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed >> 56) as f32 / 256.0
}

impl Estimate {
    /// For a search. Each action's weight must be a whole number, and positive.
    pub fn weighing(network: &Network, weight: impl Fn(ActionId) -> f32) -> Self {
        Self { is_for_search: true, queue: Queue::for_whole_costs(), ..Self::blank(network, weight) }
    }

    fn blank(network: &Network, weight: impl Fn(ActionId) -> f32) -> Self {
        let unreached: Vec<_> =
            network.operators.iter().map(|operator| (0.0, operator.needs.len() as u32)).collect();
        Self {
            reading: Reading::default(),
            costs: vec![f32::INFINITY; network.need_count()],
            supporters: vec![UNSUPPORTED; network.need_count()],
            operator_costs: unreached.clone(),
            unreached,
            weights: network.operators.iter().map(|operator| operator.action.map_or(0.0, &weight)).collect(),
            gaps: vec![0.0; network.need_count()],
            is_for_search: false,
            literal_count: network.literal_count as Need,
            queue: Queue::default(),
            ticks: 0,
        }
    }

    /// For a pattern.
    pub fn new(task: &Task, network: &Network, state: &State, weights: Weights) -> Self {
        Self::as_far_as(task, network, state, weights, &[])
    }

    /// Stops once all of `goals` are reached, if there are any. Needs that cost more then look unreachable.
    pub fn as_far_as(
        task: &Task,
        network: &Network,
        state: &State,
        weights: Weights,
        goals: &[Need],
    ) -> Self {
        let Weights { noise, heeds_prices } = weights;
        let weight = |action: ActionId| {
            let toll = if heeds_prices { 1.0 + TOLL_WEIGHT * network.tolls[action.index()] } else { 1.0 };
            if noise == 0 { toll } else { toll * (1.0 + 2.0 * scrambled(action.0, noise)) }
        };
        let mut estimate =
            Self { reading: Reading::of(task, network, state), ..Self::blank(network, weight) };
        estimate.ticks =
            (network.operators.len() / 4 + network.need_count() + 5 * network.rates.len()) as u64;
        estimate.spread(network, goals);
        estimate
    }

    /// Starts anew from [`Self::reading`]. Returns whether all goals are reached.
    pub fn update(&mut self, network: &Network, goals: &[Need]) -> bool {
        self.costs.fill(f32::INFINITY);
        self.operator_costs.copy_from_slice(&self.unreached);
        self.queue.clear();
        self.ticks += (self.costs.len() + 2 * self.unreached.len()) as u64 / 64;
        self.spread(network, goals);
        goals.iter().all(|&goal| self.cost(goal).is_finite())
    }

    /// Dijkstra's algorithm over needs.
    fn spread(&mut self, network: &Network, goals: &[Need]) {
        let reading = std::mem::take(&mut self.reading.holding);
        reading.iter().for_each(|&need| self.costs[need as usize] = 0.0);
        for gauge in 0..self.reading.failing.len() as u32 {
            self.reading.failing.row(gauge).iter().for_each(|&(need, gap)| self.gaps[need as usize] = gap);
        }
        network.free_operators.iter().for_each(|&operator| self.fire(network, operator, 0.0));
        let (mut holding, mut reached) = (reading.iter().map(|&need| (0.0, need)), 0);
        while let Some((cost, need)) = holding.next().or_else(|| self.queue.pop()) {
            if cost > self.costs[need as usize] {
                continue;
            }
            while goals.get(reached).is_some_and(|&goal| self.cost(goal) <= cost) {
                reached += 1;
            }
            if reached > 0 && reached == goals.len() {
                break;
            }
            let consumers = network.consumers.row(need);
            self.ticks += 3 + consumers.len() as u64 / 2;
            for &consumer in consumers {
                let (sum, missing) = &mut self.operator_costs[consumer as usize];
                *sum += cost;
                *missing -= 1;
                if *missing == 0 {
                    let sum = *sum;
                    self.fire(network, consumer, sum);
                }
            }
        }
        self.reading.holding = reading;
    }

    #[inline]
    fn fire(&mut self, network: &Network, id: OperatorId, base: f32) {
        let weight = self.weights[id as usize];
        self.ticks += 2;
        network.useful_gifts.row(id).iter().for_each(|&need| self.offer(need, base + weight, id));
        if network.gauges.is_empty() {
            return;
        }
        for &(gauge, rate) in network.useful_moves.row(id) {
            let count = self.reading.failing.row(gauge).len();
            self.ticks += 1 + count as u64 / 4;
            for position in 0..count {
                let need = self.reading.failing.row(gauge)[position].0;
                if base + weight < self.costs[need as usize]
                    && let Some(uses) = self.uses(network, need, rate)
                {
                    self.offer(need, base + weight * uses, id);
                }
            }
        }
    }

    #[inline]
    fn offer(&mut self, need: Need, cost: f32, supporter: OperatorId) {
        let cost = if cost < HIGHEST_COST { cost } else { HIGHEST_COST };
        if cost < self.costs[need as usize] {
            self.costs[need as usize] = cost;
            self.supporters[need as usize] = supporter;
            self.queue.push(cost, need);
        }
    }

    /// How many uses at `rate` meet the inequality, or `None` if that rate never helps.
    #[inline]
    pub(super) fn uses(&self, network: &Network, need: Need, rate: u32) -> Option<f32> {
        let (gap, change, traits) = (
            self.gaps[need as usize],
            self.reading.rates[rate as usize],
            &network.rate_traits[rate as usize],
        );
        if change < 0.0 {
            let uses = whole(gap / -change).max(1.0);
            Some(if self.is_for_search && traits.is_final && uses > 1.0 {
                WRONG_WAY_COST + whole(gap)
            } else {
                uses
            })
        } else {
            traits.may_lower.then(|| WRONG_WAY_COST + if self.is_for_search { whole(gap) } else { gap })
        }
    }

    #[inline]
    pub(super) fn weight(&self, operator: OperatorId) -> f32 {
        self.weights[operator as usize]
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

    #[inline]
    pub(super) fn supporter(&self, need: Need) -> Option<OperatorId> {
        let supporter = self.supporters[need as usize];
        let is_given = self.cost(need) > 0.0
            || need >= self.literal_count && supporter != UNSUPPORTED && self.weight(supporter) == 0.0;
        (is_given && self.cost(need).is_finite()).then_some(supporter)
    }

    /// The cost of the operator's needs, if all are reachable.
    #[inline]
    pub fn operator_cost(&self, operator: OperatorId) -> Option<f32> {
        let (sum, missing) = self.operator_costs[operator as usize];
        (missing == 0).then_some(sum)
    }
}

/// Rounds a positive number up, without the call that `ceil` takes on processors that lack the instruction.
#[inline]
fn whole(number: f32) -> f32 {
    if number >= 1e7 {
        return number;
    }
    let floor = number as i32 as f32;
    if floor < number { floor + 1.0 } else { floor }
}
