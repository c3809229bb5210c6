//! Lazy best-first search with two queues, after LAMA (Richter and Westphal, 2010).
//!
//! A successor waits in a queue as an edge from its parent, and is generated and evaluated only when its turn comes.
//! The evaluation is a relaxed plan. Its applicable actions are *preferred*, and have a queue of their own. What the
//! keys of the queues are is up to a [`Ranking`].

use super::open::Alternation;
use super::space::{Space, Subproblem};
use super::state_search::{StateSearch, Status};
use super::store::Node;
use crate::heuristic::{Estimate, Need, RelaxedPlan};
use crate::task::ActionId;

/// What waits in a queue.
#[derive(Clone, Copy)]
pub enum Edge {
    /// From this node, this action up to so many times.
    Action(Node, ActionId, u32),
    /// From this node, each action that applies, from this position on. It stays first until they are all taken.
    Rest(Node, u32),
}

/// The relaxed plan of the state that was evaluated last.
pub struct Evaluation {
    pub estimate: Estimate,
    pub plan: RelaxedPlan,
}

/// What tells one best-first search from another.
pub trait Ranking: Send {
    /// Whether the search ends in the current state, which meets the goals.
    fn accepts(&self, _space: &Space) -> bool {
        true
    }

    /// Whether the children of the node are still worth generating.
    fn is_live(&self, _space: &Space, _parent: Node) -> bool {
        true
    }

    /// Whether the current state, which has just been generated, is worth storing.
    fn admits(&self, _space: &Space) -> bool {
        true
    }

    /// Queues the successors of the current state, which is that of `node` and no dead end.
    fn expand(
        &mut self,
        node: Node,
        space: &mut Space,
        evaluation: &Evaluation,
        queues: &mut Alternation<Edge>,
    );

    /// A chance to go on in another way than by the queues. `None` leaves the turn to them.
    fn jump(&mut self, _space: &mut Space, _evaluation: &Evaluation) -> Option<Generated> {
        None
    }
}

/// The node that a turn of the search has generated, unless it led to no new state.
pub type Generated = Option<Node>;

/// The steps of an estimate stay in the cache, and take about half a tick each.
pub const ESTIMATE_STEPS_PER_TICK: u64 = 2;

pub struct BestFirst<'g, R> {
    space: Space<'g>,
    pub ranking: R,
    goals: Vec<Need>,
    evaluation: Evaluation,
    queues: Alternation<Edge>,
    /// The node of the last [`Edge::Rest`], and the actions that apply there.
    listed: Option<Node>,
    applicable: Vec<ActionId>,
    /// A node whose state is the current one, and has yet to be expanded.
    unexpanded: Option<Node>,
    has_begun: bool,
}

impl<'g, R: Ranking> BestFirst<'g, R> {
    /// `weight` is that of an action in relaxed plans: a whole number, and positive.
    pub fn new(subproblem: Subproblem<'g>, ranking: R, weight: impl Fn(ActionId) -> f32) -> Self {
        let relaxed = &subproblem.relaxation.relaxed;
        Self {
            goals: subproblem.needs(),
            evaluation: Evaluation {
                estimate: Estimate::weighing(relaxed, weight),
                plan: RelaxedPlan::new(relaxed),
            },
            space: Space::new(subproblem),
            ranking,
            queues: Alternation::default(),
            listed: None,
            applicable: Vec::new(),
            unexpanded: None,
            has_begun: false,
        }
    }

    /// Follows the next edge of the queues. `None` if they are empty.
    fn follow_edge(&mut self) -> Option<Generated> {
        let queue = self.queues.next_turn();
        let edge = queue.first()?;
        self.space.charge(4);
        let (parent, position) = match *edge {
            Edge::Action(parent, action, uses) => {
                queue.pop();
                return Some(self.generate(parent, action, uses));
            }
            Edge::Rest(parent, position) => (parent, position as usize),
        };
        if self.listed.replace(parent) != Some(parent) {
            self.space.go_to(parent);
            self.space.expand(&mut self.applicable);
        }
        *edge = Edge::Rest(parent, position as u32 + 1);
        if position + 1 >= self.applicable.len() {
            queue.pop();
        }
        Some(self.applicable.get(position).copied().and_then(|action| self.generate(parent, action, 1)))
    }

    fn generate(&mut self, parent: Node, action: ActionId, uses: u32) -> Generated {
        if !self.ranking.is_live(&self.space, parent) {
            return None;
        }
        self.space.go_to(parent);
        if self.space.repeat(action, uses) > 0 && self.ranking.admits(&self.space) {
            self.space.arrive()
        } else {
            None
        }
    }

    fn expand(&mut self, node: Node) {
        let relaxed = &self.space.subproblem.relaxation.relaxed;
        let Evaluation { estimate, plan } = &mut self.evaluation;
        self.space.read(&mut estimate.valuation);
        if estimate.update(relaxed, &self.goals) {
            plan.extract(relaxed, estimate, &self.goals);
            self.space.stay_at(node);
            self.ranking.expand(node, &mut self.space, &self.evaluation, &mut self.queues);
        }
    }
}

impl<'g, R: Ranking> StateSearch<'g> for BestFirst<'g, R> {
    fn step(&mut self) -> Status {
        // A search that is resumed after a plan goes on from its goal state.
        if let Some(goal) = self.unexpanded.take() {
            self.expand(goal);
            return Status::GoesOn;
        }
        let generated = if !std::mem::replace(&mut self.has_begun, true) {
            Some(Node::ROOT)
        } else if let Some(landing) = self.ranking.jump(&mut self.space, &self.evaluation) {
            landing
        } else {
            let Some(generated) = self.follow_edge() else { return Status::Exhausted };
            generated
        };
        let Some(node) = generated else { return Status::GoesOn };
        if self.space.is_at_goal() && self.ranking.accepts(&self.space) {
            self.unexpanded = Some(node);
            return Status::Arrived(node);
        }
        self.expand(node);
        Status::GoesOn
    }

    fn space(&self) -> &Space<'g> {
        &self.space
    }

    fn space_mut(&mut self) -> &mut Space<'g> {
        &mut self.space
    }

    fn ticks(&self) -> u64 {
        self.space.ticks()
            + self.evaluation.estimate.ticks / ESTIMATE_STEPS_PER_TICK
            + self.evaluation.plan.ticks
    }

    fn bytes(&self) -> usize {
        self.space.bytes() + self.queues.bytes()
    }
}
