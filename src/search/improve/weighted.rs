//! Lazy weighted A* on relaxed plans that know the prices of actions. It looks for any plan below a cost.

use crate::heuristic::{Estimate, Need, RelaxedPlan, scrambled};
use crate::num::Rational;
use crate::search::states::{Alternation, Node, Space, Subproblem, key_of};
use crate::task::{ActionId, Run};

/// In the relaxed plan an action of the mean price weighs this much more than a free one.
const WEIGHT_OF_MEAN_PRICE: f32 = 12.0;
/// Even a free action counts for this part of the mean price, so that the search gets across plateaus.
const LEAST_PRICE: f32 = 0.03;
/// The extra turns of the preferred queue after a new least estimate.
const BOOST: i64 = 100;

/// From this node, this action so many times.
type Entry = (Node, ActionId, u32);

pub struct Weighted<'g> {
    pub space: Space<'g>,
    weight: f32,
    /// Whether the cost so far never falls, so that a state that has used up the cost to beat can go.
    prunes: bool,
    /// Such a state goes as soon as this part of its estimate would use it up. That loses plans, but it
    /// finds better ones far sooner; each search draws its own.
    trust: f32,
    goals: Vec<Need>,
    estimate: Estimate,
    plan: RelaxedPlan,
    least_price: f32,
    queues: Alternation<Entry>,
    least_estimate: f32,
    actions: Vec<ActionId>,
    has_begun: bool,
}

pub enum Finding {
    Nothing,
    Plan(Vec<Run>, Rational),
    Exhausted,
}

impl<'g> Weighted<'g> {
    /// `noise` breaks the ties of relaxed plans another way, unless it is 0.
    pub fn new(subproblem: Subproblem<'g>, weight: f32, prunes: bool, noise: u64) -> Self {
        let (task, relaxed) = (subproblem.relaxation.task, &subproblem.relaxation.relaxed);
        let mean = task.actions.iter().map(|action| action.price / task.actions.len() as f32).sum::<f32>();
        let weight_of = |action: ActionId| {
            let jitter = if noise == 0 { 1.0 } else { 1.0 + 0.3 * scrambled(action.0, noise) };
            ((1.0 + WEIGHT_OF_MEAN_PRICE * relaxed.relative_prices[action.index()]) * jitter).floor()
        };
        Self {
            weight,
            prunes,
            trust: 0.75 + 0.5 * scrambled(u32::MAX, noise),
            goals: subproblem.needs(),
            estimate: Estimate::weighing(relaxed, weight_of),
            plan: RelaxedPlan::new(relaxed),
            least_price: if mean > 0.0 { LEAST_PRICE * mean } else { 1.0 },
            queues: Default::default(),
            least_estimate: f32::INFINITY,
            actions: Vec::new(),
            has_begun: false,
            space: Space::new(subproblem),
        }
    }

    pub fn ticks(&self) -> u64 {
        self.space.ticks() + self.estimate.ticks / 2 + self.plan.ticks
    }

    pub fn bytes(&self) -> usize {
        self.space.bytes() + self.queues.bytes()
    }

    /// Takes steps until one finds something, or its ticks have reached `end`.
    pub fn advance(&mut self, to_beat: &Rational, end: u64) -> Finding {
        let mut finding = Finding::Nothing;
        while matches!(finding, Finding::Nothing) && self.ticks() < end {
            finding = self.step(to_beat);
        }
        finding
    }

    /// Looks at one more state.
    pub fn step(&mut self, to_beat: &Rational) -> Finding {
        let mut node = Node::ROOT;
        if std::mem::replace(&mut self.has_begun, true) {
            let Some((parent, action, count)) = self.queues.next_turn().pop() else {
                return Finding::Exhausted;
            };
            self.space.simulator.ticks += 6;
            if self.space.store.is_stale(parent) && self.prunes {
                return Finding::Nothing;
            }
            self.space.go_to(parent);
            let is_worthwhile =
                self.space.repeat(action, count) > 0 && !(self.prunes && self.space.cost() >= *to_beat);
            let Some(child) = is_worthwhile.then(|| self.space.arrive()).flatten() else {
                return Finding::Nothing;
            };
            node = child;
        }
        self.space.stay_at(node);
        let (cost, is_there) = (self.space.cost(), self.space.unmet(1) == 0);
        self.expand(node, cost.to_f64() as f32, to_beat.to_f64() as f32);
        let way = (is_there && cost < *to_beat).then(|| self.space.way_to(node)).flatten();
        let task = self.space.subproblem.relaxation.task;
        let plan = way.map(|(runs, end)| (runs, task.cost(&end), end.satisfies(&task.goal)));
        plan.filter(|plan| plan.2 && plan.1 < *to_beat)
            .map_or(Finding::Nothing, |plan| Finding::Plan(plan.0, plan.1))
    }

    fn expand(&mut self, node: Node, spent: f32, to_beat: f32) {
        let relaxation = self.space.subproblem.relaxation;
        self.space.read(&mut self.estimate.valuation);
        if !self.estimate.update(&relaxation.relaxed, &self.goals) {
            return;
        }
        self.plan.extract(&relaxation.relaxed, &self.estimate, &self.goals);
        let steps = || {
            self.plan.steps.iter().filter_map(|&(operator, uses)| {
                Some((operator, relaxation.relaxed.operator(operator).action?, uses))
            })
        };
        let price = |action: ActionId| relaxation.task.action(action).price;
        let ahead: f32 = steps().map(|(_, action, uses)| uses * (price(action) + self.least_price)).sum();
        if self.prunes && spent + self.trust * ahead >= to_beat && node != Node::ROOT {
            return;
        }
        if ahead < self.least_estimate {
            self.least_estimate = ahead;
            self.queues.boost(BOOST);
        }
        let key = |paid: f32, gained: f32| key_of(spent + paid + self.weight * (ahead - gained).max(0.0));
        for (_, action, uses) in steps().filter(|step| self.estimate.operator_cost(step.0) == Some(0.0)) {
            for uses in [Some(uses.min(1e6)), (uses > 1.0).then_some(1.0)].into_iter().flatten() {
                let key = key(uses * price(action), uses * (price(action) + self.least_price));
                self.queues.preferred.push(key, (node, action, uses as u32));
                self.queues.all.push(key, (node, action, uses as u32));
            }
        }
        self.space.expand(&mut self.actions);
        self.space.simulator.ticks += 20 + 4 * (self.actions.len() + self.plan.steps.len()) as u64;
        for &action in &self.actions {
            self.queues.all.push(key(price(action), 0.0), (node, action, 1));
        }
    }
}
