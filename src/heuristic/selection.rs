//! The actions that a pattern is made of: a relaxed plan at first, and more with each widening.
//!
//! A relaxed plan fails for real where its actions undo what others need. A widening therefore adds
//! further ways to meet the needs that are false or threatened, cheapest first.

use super::estimate::Estimate;
use super::relaxed_task::{LeftSideId, Need, OperatorId, RelaxedTask};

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
    pub fn new(relaxed: &RelaxedTask, estimate: &Estimate, goals: impl IntoIterator<Item = Need>) -> Self {
        let mut selection = Self {
            operators: Vec::new(),
            is_selected: vec![false; relaxed.operators.len()],
            wanted: Vec::new(),
            is_wanted: vec![false; relaxed.need_count()],
            postponed: Vec::new(),
            is_deleted: vec![false; relaxed.need_count()],
            is_raised: vec![false; relaxed.left_sides.len()],
            widenings: 0,
            ticks: relaxed.size / 100,
        };
        for need in goals.into_iter() {
            selection.want(need);
        }
        selection.support_from(0, relaxed, estimate);
        selection
    }

    /// Adds every reachable operator.
    pub fn complete(&mut self, relaxed: &RelaxedTask, estimate: &Estimate) {
        for operator in
            OperatorId::below(relaxed.operators.len()).filter(|&id| estimate.operator_cost(id).is_some())
        {
            self.select(operator, None, relaxed, estimate);
        }
    }

    /// The number of operators.
    pub fn size(&self) -> usize {
        self.operators.len().max(1)
    }

    fn want(&mut self, need: Need) {
        if !std::mem::replace(&mut self.is_wanted[need.index()], true) {
            self.wanted.push(need);
        }
    }

    /// Gives each wanted need from position `next` on its cheapest supporter.
    fn support_from(&mut self, mut next: usize, relaxed: &RelaxedTask, estimate: &Estimate) {
        while let Some(&need) = self.wanted.get(next) {
            next += 1;
            if let Some(supporter) = estimate.supporter(need) {
                self.select(
                    supporter,
                    relaxed.inequality(need).map(|inequality| inequality.left_side),
                    relaxed,
                    estimate,
                );
            }
        }
    }

    /// Adds an operator, perhaps in order to lower `left side`.
    fn select(
        &mut self,
        id: OperatorId,
        left_side: Option<LeftSideId>,
        relaxed: &RelaxedTask,
        estimate: &Estimate,
    ) {
        let operator = relaxed.operator(id);
        for &(_, rate) in operator.moves.iter().filter(|link| Some(link.0) == left_side) {
            match relaxed.rate_traits[rate.index()].need {
                Some(need) if estimate.cost(need) > 0.0 => self.want(need),
                holding => self.postponed.extend(holding),
            }
        }
        if std::mem::replace(&mut self.is_selected[id.index()], true) {
            return;
        }
        self.operators.push(id);
        for &need in operator.needs.iter() {
            self.want(need);
        }
        for effect in operator.action.into_iter().flat_map(|action| relaxed.operators_of(action)) {
            for need in relaxed.deletes(effect) {
                self.is_deleted[need.index()] = true;
            }
            for &(left_side, rate) in &relaxed.operator(effect).moves {
                self.is_raised[left_side.index()] |= relaxed.rate_traits[rate.index()].may_raise;
            }
            self.ticks += 10 + relaxed.operator(effect).moves.len() as u64;
        }
    }

    /// Returns false if there was nothing left to add.
    pub fn widen(&mut self, relaxed: &RelaxedTask, estimate: &Estimate) -> bool {
        let quota = 1usize << self.widenings.min(30);
        self.widenings += 1;
        self.widen_by(relaxed, estimate, 2 * quota, quota / 2)
            || self.widen_by(relaxed, estimate, 2 * quota, quota)
            || {
                for need in std::mem::take(&mut self.postponed).into_iter() {
                    self.want(need);
                }
                self.widen_by(relaxed, estimate, 2 * quota, quota)
            }
    }

    /// Each open need gets up to `near` more operators that need nothing new, and `far` that do.
    fn widen_by(&mut self, relaxed: &RelaxedTask, estimate: &Estimate, near: usize, far: usize) -> bool {
        let (operator_count, wanted_count) = (self.operators.len(), self.wanted.len());
        let mut additions = Vec::new();
        let mut is_left_side_done = vec![false; relaxed.left_sides.len()];
        let mut candidates = Vec::new();
        for &need in &self.wanted {
            let left_side = relaxed.inequality(need).map(|inequality| inequality.left_side);
            let is_threatened = match left_side {
                Some(left_side) => self.is_raised[left_side.index()],
                None => self.is_deleted[need.index()] || need.index() >= relaxed.literal_count,
            };
            if !is_threatened && estimate.cost(need) == 0.0
                || left_side.is_some_and(|left_side| {
                    std::mem::replace(&mut is_left_side_done[left_side.index()], true)
                })
            {
                continue;
            }
            let lowerers =
                left_side.into_iter().flat_map(|left_side| &relaxed.left_sides[left_side.index()].lowerers);
            let lowerers = lowerers
                .filter_map(|&(operator, rate)| Some((operator, estimate.uses(relaxed, need, rate)?)));
            let mut has_way = false;
            for (operator, uses) in
                relaxed.adders.row(need).iter().map(|&operator| (operator, 1.0)).chain(lowerers)
            {
                self.ticks += 3;
                if self.is_selected[operator.index()] {
                    has_way = true;
                } else if let Some(cost) = estimate.operator_cost(operator) {
                    let new_needs = relaxed
                        .operator(operator)
                        .needs
                        .iter()
                        .filter(|&&need| !self.is_wanted[need.index()]);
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
                    .map(|candidate| (candidate.2, left_side)),
            );
            candidates.clear();
        }
        for (operator, left_side) in additions {
            self.select(operator, left_side, relaxed, estimate);
        }
        self.support_from(wanted_count, relaxed, estimate);
        self.operators.len() > operator_count
    }
}
