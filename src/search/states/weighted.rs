//! Lazy weighted A* on relaxed plans that know the prices of actions. It looks for any plan below a cost.

use super::best_first::{BestFirst, Edge, Evaluation, Ranking};
use super::open::{Alternation, key_of};
use super::space::{Space, Subproblem};
use super::state_search::{StateSearch, Status};
use super::store::Node;
use crate::heuristic::scrambled;
use crate::num::Rational;
use crate::task::{ActionId, Run};

/// In the relaxed plan an action of the mean price weighs this much more than a free one.
const WEIGHT_OF_MEAN_PRICE: f32 = 12.0;
/// Noise raises such a weight by up to this part: enough to break ties, and too little to hide a price.
const JITTER: f32 = 0.3;
/// Even a free action counts for this part of the mean price, so that the search gets across plateaus.
const LEAST_PRICE: f32 = 0.03;
/// The extra turns of the preferred queue after a new least estimate.
const BOOST: i64 = 100;
/// Each search draws its trust in the estimate from this range, so that a plan which one loses another finds.
const LEAST_TRUST: f32 = 0.75;
const TRUST_RANGE: f32 = 0.5;
/// A preferred action is repeated at most so often in one edge.
const MOST_USES: f32 = 1e6;

pub struct Weighted {
    weight: f32,
    to_beat: Rational,
    /// If so, a state that has used up the cost to beat can go.
    costs_never_fall: bool,
    /// Such a state goes as soon as this part of its estimate would use it up. That loses plans, but it
    /// finds better ones far sooner.
    trust: f32,
    least_price: f32,
    least_estimate: f32,
    applicable: Vec<ActionId>,
}

pub enum Finding {
    Nothing,
    /// With its cost.
    Plan(Vec<Run>, Rational),
    Exhausted,
}

impl Weighted {
    /// `noise` breaks the ties of relaxed plans another way, unless it is 0.
    pub fn search(
        subproblem: Subproblem<'_>,
        weight: f32,
        costs_never_fall: bool,
        noise: u64,
    ) -> BestFirst<'_, Self> {
        let relaxation = subproblem.relaxation;
        let mean_price = relaxation.task.mean_price();
        let weighted = Self {
            weight,
            to_beat: Rational::ZERO,
            costs_never_fall,
            trust: LEAST_TRUST + TRUST_RANGE * scrambled(u32::MAX, noise),
            least_price: if mean_price > 0.0 { LEAST_PRICE * mean_price } else { 1.0 },
            least_estimate: f32::INFINITY,
            applicable: Vec::new(),
        };
        BestFirst::new(subproblem, weighted, |action| {
            let jitter = if noise == 0 { 1.0 } else { 1.0 + JITTER * scrambled(action.0, noise) };
            ((1.0 + WEIGHT_OF_MEAN_PRICE * relaxation.relaxed.relative_prices[action.index()]) * jitter)
                .floor()
        })
    }
}

impl BestFirst<'_, Weighted> {
    /// Searches until it has a plan that costs less than `to_beat`, or its ticks have reached `end`.
    pub fn improve(&mut self, to_beat: &Rational, end: u64) -> Finding {
        self.ranking.to_beat.clone_from(to_beat);
        let task = self.space().subproblem.relaxation.task;
        loop {
            let goal = match self.advance(end.saturating_sub(self.ticks())) {
                Status::GoesOn => return Finding::Nothing,
                Status::Exhausted => return Finding::Exhausted,
                Status::Arrived(goal) => goal,
            };
            // Rounding may have made up the goal or the cost.
            if let Some((runs, last)) = self.space_mut().path_to(goal)
                && last.satisfies(&task.goal)
                && task.cost(&last) < *to_beat
            {
                return Finding::Plan(runs, task.cost(&last));
            }
        }
    }
}

impl Ranking for Weighted {
    fn accepts(&self, space: &Space) -> bool {
        space.cost() < self.to_beat
    }

    fn is_live(&self, space: &Space, parent: Node) -> bool {
        !(self.costs_never_fall && space.store.is_stale(parent))
    }

    fn admits(&self, space: &Space) -> bool {
        !self.costs_never_fall || space.cost() < self.to_beat
    }

    fn expand(
        &mut self,
        node: Node,
        space: &mut Space,
        Evaluation { estimate, plan }: &Evaluation,
        queues: &mut Alternation<Edge>,
    ) {
        let relaxation = space.subproblem.relaxation;
        let price = |action: ActionId| relaxation.task.action(action).price;
        let spent = space.cost().to_f64() as f32;
        let ahead: f32 = plan
            .uses(&relaxation.relaxed)
            .map(|(action, uses)| uses * (price(action) + self.least_price))
            .sum();
        if self.costs_never_fall
            && spent + self.trust * ahead >= self.to_beat.to_f64() as f32
            && node != Node::ROOT
        {
            return;
        }
        if ahead < self.least_estimate {
            self.least_estimate = ahead;
            queues.boost(BOOST);
        }
        // An action of the relaxed plan is expected to take its own share off the estimate.
        let key = |paid: f32, gained: f32| key_of(spent + paid + self.weight * (ahead - gained).max(0.0));
        for (action, planned) in plan.preferred(&relaxation.relaxed, estimate) {
            for uses in std::iter::once(planned.min(MOST_USES)).chain((planned > 1.0).then_some(1.0)) {
                let key = key(uses * price(action), uses * (price(action) + self.least_price));
                queues.preferred.push(key, Edge::Action(node, action, uses as u32));
                queues.all.push(key, Edge::Action(node, action, uses as u32));
            }
        }
        space.expand(&mut self.applicable);
        space.charge(20 + 5 * (self.applicable.len() + plan.steps.len()) as u64);
        for &action in &self.applicable {
            queues.all.push(key(price(action), 0.0), Edge::Action(node, action, 1));
        }
    }
}
