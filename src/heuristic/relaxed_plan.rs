//! The relaxed plan of an estimate: the cheapest support of the goals, with the repetitions that each
//! inequality takes (the multi-repetition heuristic of Scala, Saetti, Serina and Gerevini, 2020).

use itertools::Itertools;

use super::estimate::Estimate;
use super::relaxed_task::{Need, OperatorId, RelaxedTask};
use crate::task::ActionId;

/// Each conditional effect is an operator of its own, while one use of the action runs them all.
const MOST_STEPS_OF_AN_ACTION_IN_A_ROW: usize = 32;

/// One of these serves for state after state.
pub struct RelaxedPlan {
    /// Each operator with its number of uses. Each goal's support comes before the next goal's.
    pub steps: Vec<(OperatorId, f32)>,
    /// By need: the last round that met it. By operator: the same, and its position in `steps`.
    visits: Vec<u32>,
    places: Vec<(u32, u32)>,
    round: u32,
    pending: Vec<(Need, bool)>,
    pub ticks: u64,
}

impl RelaxedPlan {
    pub fn new(relaxed: &RelaxedTask) -> Self {
        let (visits, places) = (vec![0; relaxed.need_count()], vec![(0, 0); relaxed.operators.len()]);
        Self { steps: Vec::new(), visits, places, round: 0, pending: Vec::new(), ticks: 0 }
    }

    /// Of an operator's needs, the farthest is supported first.
    pub fn extract(&mut self, relaxed: &RelaxedTask, estimate: &Estimate, goals: &[Need]) {
        self.round += 1;
        self.steps.clear();
        self.pending.extend(goals.iter().rev().map(|&need| (need, false)));
        while let Some((need, is_supported)) = self.pending.pop() {
            let Some(supporter) = estimate.supporter(need) else { continue };
            if !is_supported && std::mem::replace(&mut self.visits[need.index()], self.round) == self.round {
                continue;
            }
            let link = relaxed.inequality(need).and_then(|inequality| {
                relaxed.useful_moves.row(supporter).iter().find(|link| link.0 == inequality.left_side)
            });
            if is_supported {
                let uses = link.and_then(|link| estimate.uses(relaxed, need, link.1));
                self.add(supporter, uses.unwrap_or(1.0));
                continue;
            }
            self.pending.push((need, true));
            let (first, needs) = (self.pending.len(), &relaxed.operator(supporter).needs);
            let of_rate = link.and_then(|link| relaxed.rate_traits[link.1.index()].need);
            let open = needs.iter().copied().chain(of_rate).filter(|&need| estimate.cost(need) > 0.0);
            self.pending.extend(open.rev().map(|need| (need, false)));
            self.pending[first..].sort_by_key(|entry| estimate.cost(entry.0).to_bits());
            self.ticks += 4 + needs.len() as u64 / 4;
        }
    }

    /// The actions of the steps with their uses.
    pub fn uses<'a>(&'a self, relaxed: &'a RelaxedTask) -> impl Iterator<Item = (ActionId, f32)> + 'a {
        self.steps.iter().filter_map(|&(operator, uses)| Some((relaxed.operator(operator).action?, uses)))
    }

    /// Those of them whose needs all hold.
    pub fn preferred<'a>(
        &'a self,
        relaxed: &'a RelaxedTask,
        estimate: &'a Estimate,
    ) -> impl Iterator<Item = (ActionId, f32)> + 'a {
        let ready = self.steps.iter().filter(|step| estimate.operator_cost(step.0) == Some(0.0));
        ready.filter_map(|&(operator, uses)| Some((relaxed.operator(operator).action?, uses)))
    }

    /// The same as [`Self::uses`], to be tried in a real state.
    pub fn actions<'a>(&'a self, relaxed: &'a RelaxedTask) -> impl Iterator<Item = (ActionId, f32)> + 'a {
        let (mut last, mut in_a_row) = (None, 0);
        self.uses(relaxed).filter(move |&(action, _)| {
            in_a_row = if last.replace(action) == Some(action) { in_a_row + 1 } else { 1 };
            in_a_row <= MOST_STEPS_OF_AN_ACTION_IN_A_ROW
        })
    }

    fn add(&mut self, operator: OperatorId, uses: f32) {
        let (round, position) = &mut self.places[operator.index()];
        if std::mem::replace(round, self.round) == self.round {
            let planned = &mut self.steps[*position as usize].1;
            *planned = uses.max(*planned);
        } else {
            *position = self.steps.len() as u32;
            self.steps.push((operator, uses));
        }
    }

    /// The inequalities that the goals need, or the steps that are there for a fact; each with the inverse of the most that any action
    /// is sure to gain on it in one use.
    pub fn inequalities(&self, relaxed: &RelaxedTask, goals: &[Need]) -> Vec<(Need, f32)> {
        let for_facts = self.steps.iter().filter(|step| {
            !relaxed.useful_adds.row(step.0).is_empty() && relaxed.operator(step.0).action.is_some()
        });
        let needs = for_facts.flat_map(|step| &relaxed.operator(step.0).needs).chain(goals);
        let per_gap = |&need: &Need| {
            let lowerers = &relaxed.left_sides[relaxed.inequality(need)?.left_side.index()].lowerers;
            let gains = lowerers.iter().filter_map(|lowerer| relaxed.rates[lowerer.1.index()].as_constant());
            Some((need, 1.0 / gains.map(|gain| gain.to_f64().abs() as f32).reduce(f32::max).unwrap_or(1.0)))
        };
        needs.unique().filter_map(per_gap).collect()
    }

    pub fn weight(&self, estimate: &Estimate) -> f32 {
        self.steps.iter().map(|&(operator, uses)| estimate.weight(operator) * uses).sum()
    }
}
