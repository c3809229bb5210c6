//! LM-cut (Helmert and Domshlak, 2009) with numeric conditions (Kuroiwa and others, 2022): a bound on the
//! cost to the goal that is never too high.
//!
//! Each round finds a cut of actions that every plan must use, takes its price off their costs, and adds it
//! to the bound. Where an inequality is `g` units away and an action gains `r` a use, that use counts as
//! `r / g` of the cut. All arithmetic is in whole numbers, and is rounded so that the bound only falls.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::relaxation::Relaxation;
use super::relaxed_task::{LeftSideId, Need, OperatorId, RateId, RelaxedTask};
use super::valuation::Valuation;
use crate::num::Rational;
use crate::task::{ActionId, CostFloors, Rows, State};

/// A cost, in units of one [`LmCut::scale_for`]th.
pub type Cost = u64;

const UNREACHED: Cost = Cost::MAX;
/// Costs and distances are cut off here, so that no sum overflows.
const HIGHEST: Cost = 1 << 40;
/// A unit of cost is split into so many parts, where shares of actions may be needed.
const PARTS: i64 = 1 << 10;
/// Before that, the dearest action costs at most so many units, which leaves room for long plans.
const MOST_UNITS_OF_AN_ACTION: i64 = 1 << 20;
const NO_NEED: Need = Need(u32::MAX);

#[derive(Clone, Copy, PartialEq, Eq)]
enum CutSide {
    Open,
    Start,
    Goal,
}

pub struct LmCut {
    pub valuation: Valuation,
    /// By left side: what all its constant gains are multiples of.
    units: Vec<Rational>,
    /// By operator: each left side that it may lower, with the units of one use; `u64::MAX` if one may be enough.
    gains: Rows<(LeftSideId, u64)>,
    /// By operator: its action, or the position after the last for an option of a disjunction.
    payers: Vec<u32>,
    full_costs: Vec<Cost>,
    need_counts: Vec<u32>,
    goals: Vec<Need>,
    /// For this state. By action: what is left of its cost, and its share of the cut.
    costs: Vec<Cost>,
    shares: Vec<Option<(u64, u64)>>,
    /// By need: the units that an inequality is away, its cost under `h^max`, and its zone.
    distances: Vec<u64>,
    values: Vec<Cost>,
    cut_sides: Vec<CutSide>,
    /// By operator: its needs that are not reached, and the costliest one with its value.
    missing: Vec<u32>,
    choices: Vec<(Need, Cost)>,
    queue: BinaryHeap<Reverse<(Cost, Need)>>,
    pending: Vec<Need>,
    cut: Vec<u32>,
    pub ticks: u64,
}

fn whole(number: &Rational) -> u64 {
    number.to_i64().map_or(HIGHEST, |number| (number as u64).min(HIGHEST))
}

/// `cost` times `distance / gain`, or times 1 if that is less; rounded down.
#[inline]
fn price(cost: Cost, (gain, distance): (u64, u64)) -> Cost {
    match cost.checked_mul(distance) {
        _ if gain >= distance => cost,
        Some(product) => (product / gain).min(HIGHEST),
        None => (u128::from(cost) * u128::from(distance) / u128::from(gain)).min(HIGHEST.into()) as Cost,
    }
}

impl LmCut {
    /// The units that a cost of 1 has: enough for every action to cost a whole number of them, within reason.
    pub fn scale_for(relaxed: &RelaxedTask, floors: &CostFloors) -> Rational {
        let grain = floors.actions.iter().fold(Rational::ZERO, |grain, cost| grain.gcd(cost));
        let dearest = floors.actions.iter().max().filter(|cost| cost.is_positive()).unwrap_or(&Rational::ONE);
        let scale = (dearest / &Rational::from(MOST_UNITS_OF_AN_ACTION)).max(grain).inverse();
        if relaxed.left_sides.is_empty() { scale } else { scale * Rational::from(PARTS) }
    }

    pub fn new(Relaxation { task, relaxed, .. }: &Relaxation, floors: &CostFloors) -> Self {
        let scale = Self::scale_for(relaxed, floors);
        // The effects of one action may add up, so one use of it might do.
        let gain = |operator: OperatorId, rate: RateId| {
            let is_alone = relaxed
                .operator(operator)
                .action
                .is_some_and(|action| relaxed.operators_of(action).len() == 1);
            relaxed.rates[rate.index()].as_constant().filter(|_| is_alone)
        };
        let units: Vec<_> = (relaxed.left_sides.iter())
            .map(|left_side| {
                left_side
                    .lowerers
                    .iter()
                    .filter_map(|link| gain(link.0, link.1))
                    .fold(Rational::ZERO, |unit, gain| unit.gcd(gain))
            })
            .collect();
        let gains = OperatorId::below(relaxed.operators.len()).map(|operator| {
            let (units, gain) = (&units, &gain);
            relaxed.useful_moves.row(operator).iter().map(move |&(left_side, rate)| {
                (
                    left_side,
                    gain(operator, rate)
                        .filter(|_| !units[left_side.index()].is_zero())
                        .and_then(|gain| (gain.abs() / units[left_side.index()].clone()).to_i64())
                        .map_or(u64::MAX, |gain| gain as u64),
                )
            })
        });
        let full_costs: Vec<_> =
            floors.actions.iter().map(|cost| whole(&(cost * &scale).floor())).chain([0]).collect();
        let (needs, operators) = (relaxed.need_count(), &relaxed.operators);
        Self {
            valuation: Valuation::default(),
            gains: gains.collect(),
            units,
            payers: operators
                .iter()
                .map(|operator| operator.action.map_or(task.actions.len() as u32, |action| action.0))
                .collect(),
            need_counts: operators.iter().map(|operator| operator.needs.len() as u32).collect(),
            goals: relaxed.goals.iter().flat_map(|goal| &goal.1).copied().collect(),
            costs: full_costs.clone(),
            shares: vec![None; full_costs.len()],
            full_costs,
            distances: vec![1; needs],
            values: vec![UNREACHED; needs],
            cut_sides: vec![CutSide::Open; needs],
            missing: vec![0; operators.len()],
            choices: vec![(NO_NEED, 0); operators.len()],
            queue: BinaryHeap::new(),
            pending: Vec::new(),
            cut: Vec::new(),
            ticks: 5 * relaxed.size,
        }
    }

    /// The bound in the state of [`Self::valuation`], or as much of it as exceeds `enough`; `None` at a dead end.
    /// `shortfall` gives no more than the amount by which the left side of a failing inequality has to fall.
    pub fn bound(
        &mut self,
        relaxed: &RelaxedTask,
        enough: Cost,
        shortfall: impl FnMut(Need) -> Rational,
    ) -> Option<Cost> {
        self.begin(relaxed, shortfall)?;
        let mut bound = 0;
        while bound <= enough
            && let Some(price) = self.find_cut(relaxed)
        {
            bound += price;
            self.pay(relaxed, price);
        }
        Some(bound)
    }

    /// The cuts in a state: for each, the uses of actions times their shares add up to at least 1 in every plan.
    pub fn landmarks(
        &mut self,
        Relaxation { task, relaxed, .. }: &Relaxation,
        state: &State,
    ) -> Vec<Vec<(ActionId, Rational)>> {
        self.valuation = Valuation::of(task, relaxed, state);
        let is_alive = self.begin(relaxed, |need| relaxed.excess(need, state)).is_some();
        let mut landmarks = Vec::new();
        while is_alive && let Some(price) = self.find_cut(relaxed) {
            let share = |&action: &u32| {
                let (gain, distance) = self.shares[action as usize]?;
                Some((ActionId(action), Rational::fraction(gain.min(distance) as i64, distance as i64)))
            };
            landmarks.push(self.cut.iter().filter_map(share).collect());
            self.pay(relaxed, price);
        }
        landmarks
    }

    /// Visits what the operator may bring about, each with what one use gains and how far it is.
    #[inline]
    fn effects(
        &mut self,
        relaxed: &RelaxedTask,
        operator: OperatorId,
        mut visit: impl FnMut(&mut Self, Need, (u64, u64)),
    ) {
        for &need in relaxed.useful_adds.row(operator).iter() {
            visit(self, need, (1, 1));
        }
        self.ticks += 1;
        if self.units.is_empty() {
            return;
        }
        for position in 0..self.gains.row(operator).len() {
            let (left_side, gain) = self.gains.row(operator)[position];
            for failing in 0..self.valuation.failing.row(left_side).len() {
                let need = self.valuation.failing.row(left_side)[failing].0;
                self.ticks += 1;
                visit(self, need, (gain, self.distances[need.index()]));
            }
        }
    }

    #[inline]
    fn offer(&mut self, relaxed: &RelaxedTask, operator: OperatorId) {
        let (base, cost) =
            (self.choices[operator.index()].1, self.costs[self.payers[operator.index()] as usize]);
        self.effects(relaxed, operator, |this, need, share| {
            if base + cost < this.values[need.index()]
                && base + price(cost, share) < this.values[need.index()]
            {
                this.values[need.index()] = base + price(cost, share);
                this.queue.push(Reverse((this.values[need.index()], need)));
            }
        });
    }

    /// Computes `h^max`.
    fn begin(&mut self, relaxed: &RelaxedTask, mut shortfall: impl FnMut(Need) -> Rational) -> Option<()> {
        for (left_side, unit) in (0..).map(LeftSideId).zip(&self.units).filter(|entry| entry.1.is_positive())
        {
            for &(need, _) in self.valuation.failing.row(left_side) {
                self.distances[need.index()] = whole(&(&shortfall(need) / unit).ceil()).max(1);
                self.ticks += 5;
            }
        }
        self.costs.copy_from_slice(&self.full_costs);
        self.missing.copy_from_slice(&self.need_counts);
        self.values.fill(UNREACHED);
        self.ticks += relaxed.size / 50;
        for &need in self.valuation.holding.iter() {
            self.values[need.index()] = 0;
        }
        self.pending.clone_from(&self.valuation.holding);
        for &operator in relaxed.free_operators.iter() {
            self.offer(relaxed, operator);
        }
        while let Some(Reverse((value, need))) =
            self.pending.pop().map(|need| Reverse((0, need))).or_else(|| self.queue.pop())
        {
            if value > self.values[need.index()] {
                continue;
            }
            self.ticks += 3 + relaxed.consumers.row(need).len() as u64 / 4;
            for &operator in relaxed.consumers.row(need) {
                self.missing[operator.index()] -= 1;
                if self.missing[operator.index()] == 0 {
                    self.choices[operator.index()] = (need, value);
                    self.offer(relaxed, operator);
                }
            }
        }
        self.goals.iter().all(|&goal| self.values[goal.index()] != UNREACHED).then_some(())
    }

    /// Sets the cut, and returns its price; `None` once the goal is free.
    fn find_cut(&mut self, relaxed: &RelaxedTask) -> Option<Cost> {
        let goal = self
            .goals
            .iter()
            .copied()
            .max_by_key(|&goal| self.values[goal.index()])
            .filter(|&goal| self.values[goal.index()] > 0)?;
        self.cut_sides.fill(CutSide::Open);
        self.ticks += (self.cut_sides.len() / 100 + self.goals.len() / 4) as u64;
        self.cut_sides[goal.index()] = CutSide::Goal;
        self.pending.push(goal);
        while let Some(need) = self.pending.pop() {
            for operator in relaxed.achievers(need).map(|operator| operator.index()) {
                let choice = self.choices[operator].0;
                let is_free = self.missing[operator] == 0 && self.costs[self.payers[operator] as usize] == 0;
                if is_free
                    && std::mem::replace(&mut self.cut_sides[choice.index()], CutSide::Goal) != CutSide::Goal
                {
                    self.pending.push(choice);
                }
            }
        }
        for &need in self.valuation.holding.iter() {
            self.cut_sides[need.index()] = CutSide::Start;
        }
        self.pending.clone_from(&self.valuation.holding);
        for &operator in relaxed.free_operators.iter() {
            self.cross(relaxed, operator);
        }
        while let Some(need) = self.pending.pop() {
            self.ticks += 1 + relaxed.consumers.row(need).len() as u64 / 5;
            for &operator in relaxed.consumers.row(need) {
                if self.choices[operator.index()].0 == need && self.missing[operator.index()] == 0 {
                    self.cross(relaxed, operator);
                }
            }
        }
        self.cut
            .iter()
            .filter_map(|&action| Some(price(self.costs[action as usize], self.shares[action as usize]?)))
            .min()
    }

    /// Follows an operator out of the zone of the start.
    #[inline]
    fn cross(&mut self, relaxed: &RelaxedTask, operator: OperatorId) {
        let action = self.payers[operator.index()];
        self.effects(relaxed, operator, |this, need, share| match this.cut_sides[need.index()] {
            CutSide::Start => {}
            CutSide::Open => {
                this.cut_sides[need.index()] = CutSide::Start;
                this.pending.push(need);
            }
            CutSide::Goal => {
                let known = this.shares[action as usize].get_or_insert_with(|| {
                    this.cut.push(action);
                    share
                });
                if u128::from(share.0) * u128::from(known.1) > u128::from(known.0) * u128::from(share.1) {
                    *known = share;
                }
            }
        });
    }

    /// Takes the price of the cut off its actions, and brings `h^max` up to date.
    fn pay(&mut self, relaxed: &RelaxedTask, price: Cost) {
        while let Some(action) = self.cut.pop() {
            let (gain, distance) = self.shares[action as usize].take().unwrap_or((1, 1));
            let due = if gain >= distance {
                price
            } else {
                (u128::from(price) * u128::from(gain)).div_ceil(distance.into()) as Cost
            };
            self.costs[action as usize] = self.costs[action as usize].saturating_sub(due);
            for operator in relaxed.operators_of(ActionId(action)) {
                if self.missing[operator.index()] == 0 {
                    self.choose(relaxed, operator);
                    self.offer(relaxed, operator);
                }
            }
        }
        while let Some(Reverse((value, need))) = self.queue.pop() {
            if value > self.values[need.index()] {
                continue;
            }
            self.ticks += 3 + relaxed.consumers.row(need).len() as u64 / 5;
            for &operator in relaxed.consumers.row(need) {
                let (choice, before) = self.choices[operator.index()];
                if choice == need
                    && before > value
                    && self.missing[operator.index()] == 0
                    && self.choose(relaxed, operator) < before
                {
                    self.offer(relaxed, operator);
                }
            }
        }
    }

    /// Picks the operator's costliest need anew, and returns its value.
    #[inline]
    fn choose(&mut self, relaxed: &RelaxedTask, operator: OperatorId) -> Cost {
        let choice = &mut self.choices[operator.index()];
        let Some(&value) = self.values.get(choice.0.index()) else { return 0 };
        choice.1 = value;
        for &need in &relaxed.operator(operator).needs {
            if self.values[need.index()] > choice.1 {
                *choice = (need, self.values[need.index()]);
            }
        }
        self.ticks += 1;
        choice.1
    }
}
