//! Lazy greedy search with two queues, after LAMA (Richter and Westphal, 2010).
//!
//! A state is evaluated when it is taken from a queue, and its successors wait under the weight of its
//! relaxed plan. Actions of that plan are preferred, and have a queue of their own, which gets more turns
//! after each new best value.

use super::open::{Alternation, key_of};
use super::space::{Space, Subproblem};
use super::state_search::{StateSearch, Status};
use super::store::Node;
use crate::heuristic::{Estimate, Need, PRICE_WEIGHT, RelaxedPlan};
use crate::search::technique::Technique;
use crate::task::ActionId;

/// The extra turns of the preferred queue after a new best value; LAMA's.
const BOOST: i64 = 1000;
/// A lookahead repeats an action at most so often.
const MOST_USES: f32 = 1e6;
/// A lookahead that lowers the estimate earns so many more; one that does not uses one up. There is a new
/// one for every so many states as well.
const LOOKAHEADS_EARNED: i64 = 2;
const STATES_PER_LOOKAHEAD: usize = 50;

/// Waits for its turn at a node.
#[derive(Clone, Copy)]
enum Entry {
    Preferred(Node, ActionId),
    /// Each action that applies, from this position on.
    Rest(Node, u32),
}

pub struct Greedy<'g> {
    space: Space<'g>,
    goals: Vec<Need>,
    estimate: Estimate,
    plan: RelaxedPlan,
    queues: Alternation<Entry>,
    /// A node, and the actions that apply there.
    expanded: (Option<Node>, Vec<ActionId>),
    least_weight: f32,
    /// The weight of the relaxed plan at the current state, if a lookahead is to follow it.
    lookahead: Option<(Node, f32)>,
    lookaheads: i64,
    pending: Vec<(ActionId, u32)>,
    has_begun: bool,
}

impl<'g> Greedy<'g> {
    pub fn new(subproblem: Subproblem<'g>) -> Self {
        let relative_prices = &subproblem.relaxation.relaxed.relative_prices;
        Self::weighing(subproblem, |action| 1.0 + (PRICE_WEIGHT * relative_prices[action.index()]).round())
    }

    /// Each weight must be a whole number, and positive.
    pub fn weighing(subproblem: Subproblem<'g>, weight: impl Fn(ActionId) -> f32) -> Self {
        let relaxed = &subproblem.relaxation.relaxed;
        Self {
            goals: subproblem.needs(),
            estimate: Estimate::weighing(relaxed, weight),
            plan: RelaxedPlan::new(relaxed),
            queues: Default::default(),
            expanded: Default::default(),
            least_weight: f32::INFINITY,
            lookahead: None,
            lookaheads: LOOKAHEADS_EARNED,
            pending: Vec::new(),
            has_begun: false,
            space: Space::new(subproblem),
        }
    }

    /// Moves the current state along the next entry of the queue whose turn it is. `None` if all are empty.
    fn take(&mut self) -> Option<Option<Node>> {
        let queue = self.queues.next_turn();
        let (space, entry) = (&mut self.space, queue.first()?);
        space.simulator.ticks += 4;
        let has_moved = match *entry {
            Entry::Preferred(parent, action) => {
                space.go_to(parent);
                queue.pop();
                space.repeat(action, 1) > 0
            }
            Entry::Rest(parent, position) => {
                space.go_to(parent);
                if self.expanded.0.replace(parent) != Some(parent) {
                    space.expand(&mut self.expanded.1);
                }
                *entry = Entry::Rest(parent, position + 1);
                if position as usize + 1 >= self.expanded.1.len() {
                    queue.pop();
                }
                self.expanded.1.get(position as usize).is_some_and(|&action| space.step(action))
            }
        };
        Some(has_moved.then(|| space.arrive()).flatten())
    }

    /// Applies as much of the relaxed plan as can be, again and again (Vidal, 2004).
    fn look_ahead(&mut self, node: Node) -> Option<Node> {
        let actions = self.plan.actions(&self.space.subproblem.relaxation.relaxed);
        self.pending.clear();
        self.pending.extend(actions.map(|(action, uses)| (action, uses.min(MOST_USES) as u32)));
        self.space.go_to(node);
        let (mut applied, mut before) = (0, usize::MAX);
        while std::mem::replace(&mut before, self.pending.len()) > self.pending.len() {
            self.space.simulator.ticks += self.pending.len() as u64;
            self.pending.retain(|&(action, uses)| {
                let done = self.space.repeat(action, uses);
                applied += u64::from(done);
                done == 0
            });
        }
        (applied > 1).then(|| self.space.arrive()).flatten()
    }

    /// Queues the successors of the node at the current state, and returns the weight of its relaxed plan unless
    /// it is a dead end.
    fn evaluate(&mut self, node: Node) -> Option<f32> {
        let Subproblem { relaxation, without, .. } = self.space.subproblem;
        let relaxed = &relaxation.relaxed;
        self.space.read(&mut self.estimate.valuation);
        if !self.estimate.update(relaxed, &self.goals) {
            return None;
        }
        self.plan.extract(relaxed, &self.estimate, &self.goals);
        let weight = self.plan.weight(&self.estimate);
        if weight < self.least_weight {
            self.least_weight = weight;
            self.queues.boost(BOOST);
        }
        self.space.simulator.ticks += 20 + self.plan.steps.len() as u64;
        let key = key_of(weight);
        self.queues.all.push(key, Entry::Rest(node, 0));
        let steps = if !without.contains(Technique::Preferred) { &self.plan.steps[..] } else { &[] };
        for &(operator, _) in steps.iter().filter(|step| self.estimate.operator_cost(step.0) == Some(0.0)) {
            let Some(action) = relaxed.operator(operator).action else { continue };
            self.queues.preferred.push(key, Entry::Preferred(node, action));
        }
        Some(weight)
    }
}

impl<'g> StateSearch<'g> for Greedy<'g> {
    fn step(&mut self) -> Status {
        let lookahead = self.lookahead.take();
        let child = match lookahead {
            _ if !std::mem::replace(&mut self.has_begun, true) => Some(Node::ROOT),
            Some((node, _)) => self.look_ahead(node),
            None => match self.take() {
                Some(child) => child,
                None => return Status::Exhausted,
            },
        };
        self.lookaheads -= i64::from(lookahead.is_some());
        let Some(node) = child else { return Status::GoesOn };
        if self.space.unmet(1) == 0 {
            return Status::Arrived(node);
        }
        let Some(weight) = self.evaluate(node) else { return Status::GoesOn };
        self.space.stay_at(node);
        if lookahead.is_some_and(|(_, before)| weight < before) {
            self.lookaheads += LOOKAHEADS_EARNED;
        }
        self.lookaheads += i64::from(node.index().is_multiple_of(STATES_PER_LOOKAHEAD));
        if self.lookaheads > 0 && !self.space.subproblem.without.contains(Technique::Lookahead) {
            self.lookahead = Some((node, weight));
        }
        Status::GoesOn
    }

    fn space(&self) -> &Space<'g> {
        &self.space
    }

    fn space_mut(&mut self) -> &mut Space<'g> {
        &mut self.space
    }

    fn ticks(&self) -> u64 {
        self.space.ticks() + self.estimate.ticks / 2 + self.plan.ticks
    }

    fn bytes(&self) -> usize {
        self.space.bytes() + self.queues.bytes()
    }
}
