//! LM-cut (Helmert and Domshlak, 2009) with numeric conditions (Kuroiwa and others, 2022): a bound on the
//! cost to the goal that is never too high.
//!
//! Each round finds a cut of actions that every plan must use, takes its price off their costs, and adds it
//! to the bound. Where an inequality is `g` units away and an action gains `r` a use, that use counts as
//! `r / g` of the cut. All arithmetic is in whole numbers, and is rounded so that the bound only falls.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::guide::Guide;
use super::network::{Need, Network, OperatorId};
use super::reading::Reading;
use crate::num::Rational;
use crate::task::{ActionId, Floors, Rows, State};

/// A cost, in units of one [`LmCut::scale`]th.
pub type Cost = u64;

const UNREACHED: Cost = Cost::MAX;
/// Costs and distances are cut off here, so that no sum overflows.
const HIGHEST: Cost = 1 << 40;
/// A unit of cost is split into so many parts, where shares of actions may be needed.
const PARTS: i64 = 1 << 10;
const NO_NEED: Need = Need::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Zone {
    Open,
    Start,
    Goal,
}

pub struct LmCut {
    pub scale: Rational,
    pub reading: Reading,
    /// By gauge: what all its constant gains are multiples of.
    units: Vec<Rational>,
    /// By operator: each gauge that it may lower, with the units of one use; `u64::MAX` if one may be enough.
    gains: Rows<(u32, u64)>,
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
    zones: Vec<Zone>,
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
    pub fn new(Guide { task, network, .. }: &Guide, floors: &Floors) -> Self {
        let grain = floors.actions.iter().fold(Rational::ZERO, |grain, cost| grain.gcd(cost));
        let dearest = floors.actions.iter().max().filter(|cost| cost.is_positive()).unwrap_or(&Rational::ONE);
        let scale = (dearest / &Rational::from(1 << 20)).max(grain).inverse();
        let scale = if network.gauges.is_empty() { scale } else { scale * Rational::from(PARTS) };
        // The effects of one action may add up, so one use of it might do.
        let gain = |operator: OperatorId, rate: u32| {
            let is_alone = network
                .operator(operator)
                .action
                .is_some_and(|action| network.operators_of(action).len() == 1);
            network.rates[rate as usize].as_constant().filter(|_| is_alone)
        };
        let units: Vec<_> = (network.gauges.iter())
            .map(|gauge| {
                gauge
                    .lowerers
                    .iter()
                    .filter_map(|link| gain(link.0, link.1))
                    .fold(Rational::ZERO, |unit, gain| unit.gcd(gain))
            })
            .collect();
        let gains = (0..network.operators.len() as OperatorId).map(|operator| {
            let (units, gain) = (&units, &gain);
            network.useful_moves.row(operator).iter().map(move |&(gauge, rate)| {
                (
                    gauge,
                    gain(operator, rate)
                        .filter(|_| !units[gauge as usize].is_zero())
                        .and_then(|gain| (gain.abs() / units[gauge as usize].clone()).to_i64())
                        .map_or(u64::MAX, |gain| gain as u64),
                )
            })
        });
        let full_costs: Vec<_> =
            floors.actions.iter().map(|cost| whole(&(cost * &scale).floor())).chain([0]).collect();
        let (needs, operators) = (network.need_count(), &network.operators);
        Self {
            scale,
            reading: Reading::default(),
            gains: gains.collect(),
            units,
            payers: operators
                .iter()
                .map(|operator| operator.action.map_or(task.actions.len() as u32, |action| action.0))
                .collect(),
            need_counts: operators.iter().map(|operator| operator.needs.len() as u32).collect(),
            goals: network.goals.iter().flat_map(|goal| &goal.1).copied().collect(),
            costs: full_costs.clone(),
            shares: vec![None; full_costs.len()],
            full_costs,
            distances: vec![1; needs],
            values: vec![UNREACHED; needs],
            zones: vec![Zone::Open; needs],
            missing: vec![0; operators.len()],
            choices: vec![(NO_NEED, 0); operators.len()],
            queue: BinaryHeap::new(),
            pending: Vec::new(),
            cut: Vec::new(),
            ticks: 5 * network.size,
        }
    }

    /// The bound in the state of [`Self::reading`], or as much of it as exceeds `enough`; `None` at a dead end.
    /// `shortfall` gives no more than the amount by which the gauge of a failing inequality has to fall.
    pub fn bound(
        &mut self,
        network: &Network,
        enough: Cost,
        shortfall: impl FnMut(Need) -> Rational,
    ) -> Option<Cost> {
        self.begin(network, shortfall)?;
        let mut bound = 0;
        while bound <= enough
            && let Some(price) = self.find_cut(network)
        {
            bound += price;
            self.pay(network, price);
        }
        Some(bound)
    }

    /// The cuts in a state: for each, the uses of actions times their shares add up to at least 1 in every plan.
    pub fn landmarks(
        &mut self,
        Guide { task, network, .. }: &Guide,
        state: &State,
    ) -> Vec<Vec<(ActionId, Rational)>> {
        self.reading = Reading::of(task, network, state);
        let is_alive = self.begin(network, |need| network.excess(need, state)).is_some();
        let mut landmarks = Vec::new();
        while is_alive && let Some(price) = self.find_cut(network) {
            let share = |&action: &u32| {
                let (gain, distance) = self.shares[action as usize]?;
                Some((ActionId(action), Rational::fraction(gain.min(distance) as i64, distance as i64)))
            };
            landmarks.push(self.cut.iter().filter_map(share).collect());
            self.pay(network, price);
        }
        landmarks
    }

    /// Visits what the operator may bring about, each with what one use gains and how far it is.
    #[inline]
    fn effects(
        &mut self,
        network: &Network,
        operator: OperatorId,
        mut visit: impl FnMut(&mut Self, Need, (u64, u64)),
    ) {
        network.useful_gifts.row(operator).iter().for_each(|&need| visit(self, need, (1, 1)));
        self.ticks += 1;
        if self.units.is_empty() {
            return;
        }
        for position in 0..self.gains.row(operator).len() {
            let (gauge, gain) = self.gains.row(operator)[position];
            for failing in 0..self.reading.failing.row(gauge).len() {
                let need = self.reading.failing.row(gauge)[failing].0;
                self.ticks += 1;
                visit(self, need, (gain, self.distances[need as usize]));
            }
        }
    }

    #[inline]
    fn offer(&mut self, network: &Network, operator: OperatorId) {
        let (base, cost) =
            (self.choices[operator as usize].1, self.costs[self.payers[operator as usize] as usize]);
        self.effects(network, operator, |this, need, share| {
            if base + cost < this.values[need as usize]
                && base + price(cost, share) < this.values[need as usize]
            {
                this.values[need as usize] = base + price(cost, share);
                this.queue.push(Reverse((this.values[need as usize], need)));
            }
        });
    }

    /// Computes `h^max`.
    fn begin(&mut self, network: &Network, mut shortfall: impl FnMut(Need) -> Rational) -> Option<()> {
        for (gauge, unit) in (0..).zip(&self.units).filter(|entry| entry.1.is_positive()) {
            for &(need, _) in self.reading.failing.row(gauge) {
                self.distances[need as usize] = whole(&(&shortfall(need) / unit).ceil()).max(1);
                self.ticks += 5;
            }
        }
        self.costs.copy_from_slice(&self.full_costs);
        self.missing.copy_from_slice(&self.need_counts);
        self.values.fill(UNREACHED);
        self.ticks += network.size / 50;
        self.reading.holding.iter().for_each(|&need| self.values[need as usize] = 0);
        self.pending.clone_from(&self.reading.holding);
        network.free_operators.iter().for_each(|&operator| self.offer(network, operator));
        while let Some(Reverse((value, need))) =
            self.pending.pop().map(|need| Reverse((0, need))).or_else(|| self.queue.pop())
        {
            if value > self.values[need as usize] {
                continue;
            }
            self.ticks += 3 + network.consumers.row(need).len() as u64 / 4;
            for &operator in network.consumers.row(need) {
                self.missing[operator as usize] -= 1;
                if self.missing[operator as usize] == 0 {
                    self.choices[operator as usize] = (need, value);
                    self.offer(network, operator);
                }
            }
        }
        self.goals.iter().all(|&goal| self.values[goal as usize] != UNREACHED).then_some(())
    }

    /// Sets the cut, and returns its price; `None` once the goal is free.
    fn find_cut(&mut self, network: &Network) -> Option<Cost> {
        let goal = self
            .goals
            .iter()
            .copied()
            .max_by_key(|&goal| self.values[goal as usize])
            .filter(|&goal| self.values[goal as usize] > 0)?;
        self.zones.fill(Zone::Open);
        self.ticks += (self.zones.len() / 100 + self.goals.len() / 4) as u64;
        self.zones[goal as usize] = Zone::Goal;
        self.pending.push(goal);
        while let Some(need) = self.pending.pop() {
            for operator in network.achievers(need).map(|operator| operator as usize) {
                let choice = self.choices[operator].0;
                let is_free = self.missing[operator] == 0 && self.costs[self.payers[operator] as usize] == 0;
                if is_free && std::mem::replace(&mut self.zones[choice as usize], Zone::Goal) != Zone::Goal {
                    self.pending.push(choice);
                }
            }
        }
        self.reading.holding.iter().for_each(|&need| self.zones[need as usize] = Zone::Start);
        self.pending.clone_from(&self.reading.holding);
        network.free_operators.iter().for_each(|&operator| self.cross(network, operator));
        while let Some(need) = self.pending.pop() {
            self.ticks += 1 + network.consumers.row(need).len() as u64 / 5;
            for &operator in network.consumers.row(need) {
                if self.choices[operator as usize].0 == need && self.missing[operator as usize] == 0 {
                    self.cross(network, operator);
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
    fn cross(&mut self, network: &Network, operator: OperatorId) {
        let action = self.payers[operator as usize];
        self.effects(network, operator, |this, need, share| match this.zones[need as usize] {
            Zone::Start => {}
            Zone::Open => {
                this.zones[need as usize] = Zone::Start;
                this.pending.push(need);
            }
            Zone::Goal => {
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
    fn pay(&mut self, network: &Network, price: Cost) {
        while let Some(action) = self.cut.pop() {
            let (gain, distance) = self.shares[action as usize].take().unwrap_or((1, 1));
            let due = if gain >= distance {
                price
            } else {
                (u128::from(price) * u128::from(gain)).div_ceil(distance.into()) as Cost
            };
            self.costs[action as usize] = self.costs[action as usize].saturating_sub(due);
            for operator in network.operators_of(ActionId(action)) {
                if self.missing[operator as usize] == 0 {
                    self.choose(network, operator);
                    self.offer(network, operator);
                }
            }
        }
        while let Some(Reverse((value, need))) = self.queue.pop() {
            if value > self.values[need as usize] {
                continue;
            }
            self.ticks += 3 + network.consumers.row(need).len() as u64 / 5;
            for &operator in network.consumers.row(need) {
                let (choice, before) = self.choices[operator as usize];
                if choice == need
                    && before > value
                    && self.missing[operator as usize] == 0
                    && self.choose(network, operator) < before
                {
                    self.offer(network, operator);
                }
            }
        }
    }

    /// Picks the operator's costliest need anew, and returns its value.
    #[inline]
    fn choose(&mut self, network: &Network, operator: OperatorId) -> Cost {
        let choice = &mut self.choices[operator as usize];
        let Some(&value) = self.values.get(choice.0 as usize) else { return 0 };
        choice.1 = value;
        for &need in &network.operator(operator).needs {
            if self.values[need as usize] > choice.1 {
                *choice = (need, self.values[need as usize]);
            }
        }
        self.ticks += 1;
        choice.1
    }
}
