//! How far each need is from one state: the additive heuristic, where an inequality costs as many
//! uses of an action as close its gap (Scala, Haslum and Thiébaux, 2016). A need that it never
//! reaches is unreachable.

use super::queue::Queue;
use super::relaxed_task::{Need, OperatorId, RateId, RelaxedTask};
use super::valuation::Valuation;
use crate::task::{ActionId, FactLit, State, Task};

/// In the search for any plan, an action of the mean price weighs this much more than a free one.
pub const PRICE_WEIGHT: f32 = 8.0;

/// How the actions weigh in an estimate for a pattern; by default, 1 each.
#[derive(Clone, Copy, Debug, Default)]
pub struct Weights {
    /// Perturbs them, unless it is 0.
    pub noise: u64,
    pub heeds_prices: bool,
}

/// The cost of an action that would move a left side the right way only in another state.
const WRONG_WAY_COST: f32 = 10.0;
/// Sums of sums can grow exponentially; costs stay finite, since infinity means unreachable.
const HIGHEST_COST: f32 = 1e30;
const UNSUPPORTED: OperatorId = OperatorId(u32::MAX);

/// One of these serves for state after state, and allocates nothing for each.
pub struct Estimate {
    pub valuation: Valuation,
    /// By need; 0 if it holds, and otherwise only for what is derived.
    costs: Vec<f32>,
    supporters: Vec<OperatorId>,
    /// By operator: the summed cost of its needs, and how many of them are not reached.
    operator_costs: Vec<(f32, u32)>,
    unreached: Vec<(f32, u32)>,
    /// By operator.
    weights: Vec<f32>,
    /// By need, while an inequality fails: how far its left side is above its limit.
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
    pub fn weighing(relaxed: &RelaxedTask, weight: impl Fn(ActionId) -> f32) -> Self {
        Self { is_for_search: true, queue: Queue::for_whole_costs(), ..Self::blank(relaxed, weight) }
    }

    fn blank(relaxed: &RelaxedTask, weight: impl Fn(ActionId) -> f32) -> Self {
        let unreached: Vec<_> =
            relaxed.operators.iter().map(|operator| (0.0, operator.needs.len() as u32)).collect();
        Self {
            valuation: Valuation::default(),
            costs: vec![f32::INFINITY; relaxed.need_count()],
            supporters: vec![UNSUPPORTED; relaxed.need_count()],
            operator_costs: unreached.clone(),
            unreached,
            weights: relaxed.operators.iter().map(|operator| operator.action.map_or(0.0, &weight)).collect(),
            gaps: vec![0.0; relaxed.need_count()],
            is_for_search: false,
            literal_count: Need::at(relaxed.literal_count),
            queue: Queue::default(),
            ticks: 0,
        }
    }

    /// For a pattern.
    pub fn new(task: &Task, relaxed: &RelaxedTask, state: &State, weights: Weights) -> Self {
        Self::as_far_as(task, relaxed, state, weights, &[])
    }

    /// Stops once all of `goals` are reached, if there are any. Needs that cost more then look unreachable.
    pub fn as_far_as(
        task: &Task,
        relaxed: &RelaxedTask,
        state: &State,
        weights: Weights,
        goals: &[Need],
    ) -> Self {
        let Weights { noise, heeds_prices } = weights;
        let weight = |action: ActionId| {
            let weight =
                if heeds_prices { 1.0 + PRICE_WEIGHT * relaxed.relative_prices[action.index()] } else { 1.0 };
            if noise == 0 { weight } else { weight * (1.0 + 2.0 * scrambled(action.0, noise)) }
        };
        let mut estimate =
            Self { valuation: Valuation::of(task, relaxed, state), ..Self::blank(relaxed, weight) };
        estimate.ticks =
            (relaxed.operators.len() / 4 + relaxed.need_count() + 5 * relaxed.rates.len()) as u64;
        estimate.spread(relaxed, goals);
        estimate
    }

    /// Starts anew from [`Self::valuation`]. Returns whether all goals are reached.
    pub fn update(&mut self, relaxed: &RelaxedTask, goals: &[Need]) -> bool {
        self.costs.fill(f32::INFINITY);
        self.operator_costs.copy_from_slice(&self.unreached);
        self.queue.clear();
        self.ticks += (self.costs.len() + 2 * self.unreached.len()) as u64 / 64;
        self.spread(relaxed, goals);
        goals.iter().all(|&goal| self.cost(goal).is_finite())
    }

    /// Dijkstra's algorithm over needs.
    fn spread(&mut self, relaxed: &RelaxedTask, goals: &[Need]) {
        let valuation = std::mem::take(&mut self.valuation.holding);
        for &need in valuation.iter() {
            self.costs[need.index()] = 0.0;
        }
        for left_side in 0..self.valuation.failing.len() as u32 {
            for &(need, gap) in self.valuation.failing.row(left_side).iter() {
                self.gaps[need.index()] = gap;
            }
        }
        for &operator in relaxed.free_operators.iter() {
            self.fire(relaxed, operator, 0.0);
        }
        let (mut holding, mut reached) = (valuation.iter().map(|&need| (0.0, need)), 0);
        while let Some((cost, need)) = holding.next().or_else(|| self.queue.pop()) {
            if cost > self.costs[need.index()] {
                continue;
            }
            while goals.get(reached).is_some_and(|&goal| self.cost(goal) <= cost) {
                reached += 1;
            }
            if reached > 0 && reached == goals.len() {
                break;
            }
            let consumers = relaxed.consumers.row(need);
            self.ticks += 3 + consumers.len() as u64 / 2;
            for &consumer in consumers {
                let (sum, missing) = &mut self.operator_costs[consumer.index()];
                *sum += cost;
                *missing -= 1;
                if *missing == 0 {
                    let sum = *sum;
                    self.fire(relaxed, consumer, sum);
                }
            }
        }
        self.valuation.holding = valuation;
    }

    #[inline]
    fn fire(&mut self, relaxed: &RelaxedTask, id: OperatorId, base: f32) {
        let weight = self.weights[id.index()];
        self.ticks += 2;
        for &need in relaxed.useful_adds.row(id).iter() {
            self.offer(need, base + weight, id);
        }
        if relaxed.left_sides.is_empty() {
            return;
        }
        for &(left_side, rate) in relaxed.useful_moves.row(id) {
            let count = self.valuation.failing.row(left_side).len();
            self.ticks += 1 + count as u64 / 4;
            for position in 0..count {
                let need = self.valuation.failing.row(left_side)[position].0;
                if base + weight < self.costs[need.index()]
                    && let Some(uses) = self.uses(relaxed, need, rate)
                {
                    self.offer(need, base + weight * uses, id);
                }
            }
        }
    }

    #[inline]
    fn offer(&mut self, need: Need, cost: f32, supporter: OperatorId) {
        let cost = if cost < HIGHEST_COST { cost } else { HIGHEST_COST };
        if cost < self.costs[need.index()] {
            self.costs[need.index()] = cost;
            self.supporters[need.index()] = supporter;
            self.queue.push(cost, need);
        }
    }

    /// How many uses at `rate` meet the inequality, or `None` if that rate never helps.
    #[inline]
    pub(super) fn uses(&self, relaxed: &RelaxedTask, need: Need, rate: RateId) -> Option<f32> {
        let (gap, change, traits) =
            (self.gaps[need.index()], self.valuation.rates[rate.index()], &relaxed.rate_traits[rate.index()]);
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
        self.weights[operator.index()]
    }

    #[inline]
    pub fn cost(&self, need: Need) -> f32 {
        self.costs[need.index()]
    }

    pub fn total_cost(&self, needs: &[Need]) -> f32 {
        needs.iter().map(|&need| self.cost(need)).sum()
    }

    /// A false fact about halfway along the costliest chain of support for `needs`.
    pub fn halfway(&self, relaxed: &RelaxedTask, needs: &[Need]) -> Option<FactLit> {
        let costliest = |needs: &[Need]| needs.iter().copied().max_by_key(|&need| self.cost(need).to_bits());
        let chain = std::iter::successors(costliest(needs), |&need| {
            costliest(&relaxed.operator(self.supporter(need)?).needs)
        });
        let half = self.total_cost(needs) / 2.0;
        let mut facts = chain.filter(|&need| need.index() < relaxed.literal_count && self.cost(need) > 0.0);
        facts.find(|&need| self.cost(need) <= half).map(|need| FactLit(need.0))
    }

    #[inline]
    pub(super) fn supporter(&self, need: Need) -> Option<OperatorId> {
        let supporter = self.supporters[need.index()];
        let is_given = self.cost(need) > 0.0
            || need >= self.literal_count && supporter != UNSUPPORTED && self.weight(supporter) == 0.0;
        (is_given && self.cost(need).is_finite()).then_some(supporter)
    }

    /// The cost of the operator's needs, if all are reachable.
    #[inline]
    pub fn operator_cost(&self, operator: OperatorId) -> Option<f32> {
        let (sum, missing) = self.operator_costs[operator.index()];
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
