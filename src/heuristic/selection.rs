//! The actions that a pattern is made of: a relaxed plan at first, and more with each widening.
//!
//! A relaxed plan fails for real where its actions undo what others need. A widening therefore adds
//! further ways to meet the needs that are false or threatened, cheapest first.

use super::estimate::Estimate;
use super::network::{GaugeId, Need, Network, OperatorId};

pub struct Selection {
    pub(super) operators: Vec<OperatorId>,
    is_selected: Vec<bool>,
    /// What the goals and the selected operators need.
    pub(super) wanted: Vec<Need>,
    pub(super) is_wanted: Vec<bool>,
    /// Rates that are right already; improving on them is the last resort.
    postponed: Vec<Need>,
    is_deleted: Vec<bool>,
    is_raised: Vec<bool>,
    pub widenings: u32,
    pub ticks: u64,
}

impl Selection {
    /// A relaxed plan for `goals`.
    pub fn new(network: &Network, estimate: &Estimate, goals: impl IntoIterator<Item = Need>) -> Self {
        let mut selection = Self {
            operators: Vec::new(),
            is_selected: vec![false; network.operators.len()],
            wanted: Vec::new(),
            is_wanted: vec![false; network.need_count()],
            postponed: Vec::new(),
            is_deleted: vec![false; network.need_count()],
            is_raised: vec![false; network.gauges.len()],
            widenings: 0,
            ticks: network.size / 100,
        };
        goals.into_iter().for_each(|need| selection.want(need));
        selection.support_from(0, network, estimate);
        selection
    }

    /// Adds every reachable operator.
    pub fn complete(&mut self, network: &Network, estimate: &Estimate) {
        for operator in
            (0..network.operators.len() as OperatorId).filter(|&id| estimate.operator_cost(id).is_some())
        {
            self.select(operator, None, network, estimate);
        }
    }

    /// The number of operators.
    pub fn size(&self) -> usize {
        self.operators.len().max(1)
    }

    fn want(&mut self, need: Need) {
        if !std::mem::replace(&mut self.is_wanted[need as usize], true) {
            self.wanted.push(need);
        }
    }

    /// Gives each wanted need from position `next` on its cheapest supporter.
    fn support_from(&mut self, mut next: usize, network: &Network, estimate: &Estimate) {
        while let Some(&need) = self.wanted.get(next) {
            next += 1;
            if let Some(supporter) = estimate.supporter(need) {
                self.select(
                    supporter,
                    network.inequality(need).map(|inequality| inequality.gauge),
                    network,
                    estimate,
                );
            }
        }
    }

    /// Adds an operator, perhaps in order to lower `gauge`.
    fn select(&mut self, id: OperatorId, gauge: Option<GaugeId>, network: &Network, estimate: &Estimate) {
        let operator = network.operator(id);
        for &(_, rate) in operator.moves.iter().filter(|link| Some(link.0) == gauge) {
            match network.rate_traits[rate as usize].need {
                Some(need) if estimate.cost(need) > 0.0 => self.want(need),
                holding => self.postponed.extend(holding),
            }
        }
        if std::mem::replace(&mut self.is_selected[id as usize], true) {
            return;
        }
        self.operators.push(id);
        operator.needs.iter().for_each(|&need| self.want(need));
        for effect in operator.action.into_iter().flat_map(|action| network.operators_of(action)) {
            network.deletes(effect).for_each(|need| self.is_deleted[need as usize] = true);
            for &(gauge, rate) in &network.operator(effect).moves {
                self.is_raised[gauge as usize] |= network.rate_traits[rate as usize].may_raise;
            }
            self.ticks += 10 + network.operator(effect).moves.len() as u64;
        }
    }

    /// Returns false if there was nothing left to add.
    pub fn widen(&mut self, network: &Network, estimate: &Estimate) -> bool {
        let quota = 1usize << self.widenings.min(30);
        self.widenings += 1;
        self.widen_by(network, estimate, 2 * quota, quota / 2)
            || self.widen_by(network, estimate, 2 * quota, quota)
            || {
                std::mem::take(&mut self.postponed).into_iter().for_each(|need| self.want(need));
                self.widen_by(network, estimate, 2 * quota, quota)
            }
    }

    /// Each open need gets up to `near` more operators that need nothing new, and `far` that do.
    fn widen_by(&mut self, network: &Network, estimate: &Estimate, near: usize, far: usize) -> bool {
        let (operator_count, wanted_count) = (self.operators.len(), self.wanted.len());
        let mut additions = Vec::new();
        let mut is_gauge_done = vec![false; network.gauges.len()];
        let mut candidates = Vec::new();
        for &need in &self.wanted {
            let gauge = network.inequality(need).map(|inequality| inequality.gauge);
            let is_threatened = match gauge {
                Some(gauge) => self.is_raised[gauge as usize],
                None => self.is_deleted[need as usize] || need as usize >= network.literal_count,
            };
            if !is_threatened && estimate.cost(need) == 0.0
                || gauge.is_some_and(|gauge| std::mem::replace(&mut is_gauge_done[gauge as usize], true))
            {
                continue;
            }
            let lowerers = gauge.into_iter().flat_map(|gauge| &network.gauges[gauge as usize].lowerers);
            let lowerers = lowerers
                .filter_map(|&(operator, rate)| Some((operator, estimate.uses(network, need, rate)?)));
            let mut has_way = false;
            for (operator, uses) in
                network.givers.row(need).iter().map(|&operator| (operator, 1.0)).chain(lowerers)
            {
                self.ticks += 3;
                if self.is_selected[operator as usize] {
                    has_way = true;
                } else if let Some(cost) = estimate.operator_cost(operator) {
                    let new_needs = network
                        .operator(operator)
                        .needs
                        .iter()
                        .filter(|&&need| !self.is_wanted[need as usize]);
                    let new_cost: f32 = new_needs.map(|&need| estimate.cost(need)).sum();
                    candidates.push((new_cost.to_bits(), (cost + uses).to_bits(), operator));
                }
            }
            candidates.sort_unstable();
            let (nearby, distant) =
                candidates.split_at(candidates.partition_point(|candidate| candidate.0 == 0));
            let far = far.max(usize::from(!has_way && nearby.is_empty()));
            additions.extend(
                nearby
                    .iter()
                    .take(near)
                    .chain(distant.iter().take(far))
                    .map(|candidate| (candidate.2, gauge)),
            );
            candidates.clear();
        }
        for (operator, gauge) in additions {
            self.select(operator, gauge, network, estimate);
        }
        self.support_from(wanted_count, network, estimate);
        self.operators.len() > operator_count
    }
}
