//! Greedy best-first search: successors wait under the weight of their parent's relaxed plan.
//!
//! A *lookahead* applies as much of that plan as it can, each action as often as the plan does (Vidal, 2004).

use super::best_first::{BestFirst, Edge, Evaluation, Generated, Ranking};
use super::open::{Alternation, key_of};
use super::paths::Repetition;
use super::space::{Space, Subproblem};
use super::store::Node;
use crate::heuristic::PRICE_WEIGHT;
use crate::search::technique::Technique;
use crate::task::ActionId;

/// The extra turns of the preferred queue after a new best value; LAMA's.
const BOOST: i64 = 1000;
/// A lookahead repeats an action at most so often, which keeps a hopeless estimate from becoming a plan.
const MOST_USES: f32 = 1e6;
/// A lookahead that lowers the estimate earns so many more; one that does not uses one up. There is a new
/// one for every so many states as well.
const LOOKAHEADS_EARNED: i64 = 2;
const STATES_PER_LOOKAHEAD: usize = 50;

pub struct Greedy {
    least_weight: f32,
    /// The node to look ahead from next, and the weight of its relaxed plan.
    due: Option<(Node, f32)>,
    /// The same weight, while the node at hand is where that lookahead has led.
    weight_before_jump: Option<f32>,
    lookaheads: i64,
    pending: Vec<Repetition>,
}

impl Greedy {
    /// Cheap actions weigh less.
    pub fn search(subproblem: Subproblem<'_>) -> BestFirst<'_, Self> {
        let prices = &subproblem.relaxation.relaxed.relative_prices;
        Self::search_weighing(subproblem, |action| 1.0 + (PRICE_WEIGHT * prices[action.index()]).round())
    }

    /// Each weight must be a whole number, and positive.
    pub fn search_weighing(
        subproblem: Subproblem<'_>,
        weight: impl Fn(ActionId) -> f32,
    ) -> BestFirst<'_, Self> {
        let greedy = Self {
            least_weight: f32::INFINITY,
            due: None,
            weight_before_jump: None,
            lookaheads: LOOKAHEADS_EARNED,
            pending: Vec::new(),
        };
        BestFirst::new(subproblem, greedy, weight)
    }

    /// Goes through the relaxed plan again and again, until none of what is left of it applies.
    fn look_ahead(&mut self, node: Node, space: &mut Space, evaluation: &Evaluation) -> Option<Node> {
        let actions = evaluation.plan.actions(&space.subproblem.relaxation.relaxed);
        self.pending.clear();
        self.pending.extend(actions.map(|(action, uses)| (action, uses.min(MOST_USES) as u32)));
        space.go_to(node);
        let mut applied = 0;
        loop {
            let before = self.pending.len();
            space.charge(before as u64);
            self.pending.retain(|&(action, uses)| {
                let done = space.repeat(action, uses);
                applied += u64::from(done);
                done == 0
            });
            if self.pending.len() == before {
                // A single use is an ordinary successor.
                return if applied > 1 { space.arrive() } else { None };
            }
        }
    }
}

impl Ranking for Greedy {
    fn expand(
        &mut self,
        node: Node,
        space: &mut Space,
        Evaluation { estimate, plan }: &Evaluation,
        queues: &mut Alternation<Edge>,
    ) {
        let Subproblem { relaxation, without, .. } = space.subproblem;
        let weight = plan.weight(estimate);
        if weight < self.least_weight {
            self.least_weight = weight;
            queues.boost(BOOST);
        }
        space.charge(20 + plan.steps.len() as u64);
        queues.all.push(key_of(weight), Edge::Rest(node, 0));
        if !without.contains(Technique::Preferred) {
            for (action, _) in plan.preferred(&relaxation.relaxed, estimate) {
                queues.preferred.push(key_of(weight), Edge::Action(node, action, 1));
            }
        }
        if self.weight_before_jump.is_some_and(|before| weight < before) {
            self.lookaheads += LOOKAHEADS_EARNED;
        }
        if node.index().is_multiple_of(STATES_PER_LOOKAHEAD) {
            self.lookaheads += 1;
        }
        if self.lookaheads > 0 && !without.contains(Technique::Lookahead) {
            self.due = Some((node, weight));
        }
    }

    fn jump(&mut self, space: &mut Space, evaluation: &Evaluation) -> Option<Generated> {
        self.weight_before_jump = None;
        let (node, weight) = self.due.take()?;
        self.weight_before_jump = Some(weight);
        self.lookaheads -= 1;
        Some(self.look_ahead(node, space, evaluation))
    }
}
