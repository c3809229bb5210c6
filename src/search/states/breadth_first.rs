//! Breadth-first search. It finds the plans that no heuristic points to, and on a small task it is the
//! quickest way to see every state.

use super::context::SearchContext;
use super::pruner::{Overshoot, Pruner};
use super::space::{Space, Subproblem};
use super::state_search::{StateSearch, Status};
use super::store::Node;
use crate::search::probe::{self, threshold};
use crate::search::technique::Techniques;
use crate::task::{ActionId, Analyses, State, Task};

/// A space with more states than this may be infinite because of a resource.
const STATES_BEFORE_ACCELERATING: usize = threshold(2_000, 20) as usize;

/// Each round starts afresh. With acceleration states are richer than they can really be, so a round
/// that exhausts them is a proof, and one that reaches the goal only makes way for the next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Round {
    /// No acceleration, while the states are few.
    Small,
    /// A resource that has grown becomes unlimited, even if others have shrunk.
    Generous,
    /// It does so only if none has shrunk.
    Accelerated,
    /// No acceleration, to the end.
    Plain,
}

pub struct BreadthFirst<'g> {
    space: Space<'g>,
    /// The nodes from this one on are the queue.
    next: Node,
    round: Round,
    actions: Vec<ActionId>,
    pruner: Overshoot,
    earlier_ticks: u64,
}

impl<'g> BreadthFirst<'g> {
    pub fn new(subproblem: Subproblem<'g>) -> Self {
        let pruner = Overshoot::new(&subproblem);
        let space = Space::new(subproblem);
        let round = if space.store.resources().is_empty() { Round::Plain } else { Round::Small };
        Self { space, next: Node::ROOT, round, actions: Vec::new(), pruner, earlier_ticks: 0 }
    }

    fn begin(&mut self, round: Round) -> Status {
        probe::note("acceleration");
        *self = Self { round, earlier_ticks: self.ticks(), ..Self::new(self.space.subproblem.clone()) };
        Status::GoesOn
    }
}

impl<'g> StateSearch<'g> for BreadthFirst<'g> {
    fn step(&mut self) -> Status {
        let (space, node) = (&mut self.space, self.next);
        match self.round {
            Round::Generous if space.closest.unmet == 0 => return self.begin(Round::Accelerated),
            Round::Accelerated if space.closest.unmet == 0 => return self.begin(Round::Plain),
            _ if space.closest.unmet == 0 => return Status::Arrived(space.closest.node),
            _ if node.index() == space.store.len() => return Status::Exhausted,
            Round::Small if space.store.len() > STATES_BEFORE_ACCELERATING => {
                return self.begin(Round::Generous);
            }
            _ => self.next.0 += 1,
        }
        // A stale state is expanded all the same: the richer one may lie deeper, and so on for ever.
        space.go_to(node);
        if self.pruner.prunes(space) {
            return Status::GoesOn;
        }
        space.expand(&mut self.actions);
        for &action in &self.actions {
            if space.step(action) {
                if matches!(self.round, Round::Generous | Round::Accelerated) {
                    space.accelerate(self.round == Round::Generous);
                }
                space.arrive();
            }
            space.go_to(node);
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
        self.earlier_ticks + self.space.ticks()
    }

    fn bytes(&self) -> usize {
        self.space.bytes()
    }
}

/// The number of states that can be reached, and one of them that meets the most goals; `None` if they are
/// too many to see in a moment. With `Dominance`, those that are poorer than an earlier one do not count.
pub fn census(task: &Task, without: Techniques) -> Option<(usize, State)> {
    const MOST_TICKS: u64 = 2_000_000;
    let context = SearchContext::new(Analyses::new(task), without);
    let subproblem = Subproblem { is_exact: true, ..context.unpaid_subproblem() };
    let mut search =
        BreadthFirst { round: Round::Plain, pruner: Overshoot::default(), ..BreadthFirst::new(subproblem) };
    while search.ticks() < MOST_TICKS {
        match search.step() {
            Status::GoesOn => {}
            Status::Arrived(_) => break,
            Status::Exhausted => {
                return Some((search.space.store.len(), search.space.state_at(search.space.closest.node)));
            }
        }
    }
    None
}
