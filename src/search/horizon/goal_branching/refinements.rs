//! What `--branching goal` adds to the heuristic of the paper. `--without` takes each away by name.

use crate::lcnf::Lit;
use crate::lpsat::Assignment;
use crate::search::technique::Technique;

const MOST_CANDIDATES: usize = 40;

#[derive(Clone, Copy)]
pub struct Refinements {
    /// The goal or subgoal that must hold earliest comes first. The paper has a stack.
    pub earliest_first: bool,
    /// The search for support goes on below a candidate, while it finds ones that are no later. The paper
    /// stops at the first.
    pub most_candidates: usize,
    /// Among goals, achievers and candidates, those that took most part in recent conflicts are preferred.
    /// Otherwise goals and achievers keep a fixed order, and a candidate is drawn at random.
    pub activity: bool,
    /// A goal that has support is looked at again only after a backtrack, or at the end. The paper starts
    /// from scratch at each decision.
    pub goal_memory: bool,
}

impl Refinements {
    pub fn among(has: impl Fn(Technique) -> bool) -> Self {
        Self {
            earliest_first: has(Technique::EarliestFirst),
            most_candidates: if has(Technique::Candidates) { MOST_CANDIDATES } else { 1 },
            activity: has(Technique::Activity),
            goal_memory: has(Technique::GoalMemory),
        }
    }

    /// Of the subgoal that was pushed as number `index`; the least rank is taken first.
    pub(super) fn rank(self, due: usize, index: usize) -> usize {
        if self.earliest_first { due } else { usize::MAX - index }
    }

    pub(super) fn weight(self, literal: Lit, assignment: &Assignment) -> f64 {
        if self.activity { assignment.activity(literal) } else { 0.0 }
    }

    /// Of equally heavy ones, the first.
    pub(super) fn heaviest<T: Copy>(
        self,
        items: impl Iterator<Item = T>,
        variable: impl Fn(T) -> Lit,
        assignment: &Assignment,
    ) -> Option<T> {
        let scored = items.map(|item| (self.weight(variable(item), assignment), item));
        scored.min_by(|a, b| b.0.total_cmp(&a.0)).map(|best| best.1)
    }
}
