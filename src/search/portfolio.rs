//! The default planner: strategies with different strengths, raced by ticks.

use std::sync::OnceLock;

use super::patterns::{Approach, PatternSearch};
use super::race::{Finish, Runner, race};
use super::{StepSearch, StepSettings};
use crate::lpsat::{Options, Statistics};
use crate::semantics::Semantics;
use crate::task::{SharedInvariants, Task};

/// The plan is a valid sequence of actions, and the same for any number of `threads`.
pub fn portfolio(
    task: &Task,
    options: &Options,
    memory_bytes: u64,
    threads: usize,
    goes_on: &(dyn Fn(Statistics) -> bool + Sync),
) -> Finish {
    let (guide, invariants) = (OnceLock::new(), SharedInvariants::new(task));
    let patterns = |approach, share| Runner {
        strategy: Box::new(PatternSearch::new(invariants.clone(), &guide, approach, options.clone())),
        share,
    };
    let steps = |settings, share| Runner {
        strategy: Box::new(StepSearch::sharing(invariants.clone(), settings)),
        share,
    };
    // Patterns do best where there are numbers to roll, and the step encoding where there are none.
    let [staged, widening, plain, exists] = if task.fluents.is_empty() { [8, 1, 1, 6] } else { [8, 3, 3, 2] };
    let runners = vec![
        patterns(Approach::Staged, staged),
        patterns(Approach::Widening, widening),
        patterns(Approach::Plain, plain),
        steps(StepSettings::fastest(memory_bytes / 2, options.clone()), exists),
        // The complete strategy, and the one that can prove a task unsolvable.
        steps(StepSettings::shortest(Semantics::Forall, None, options.clone()), 1),
    ];
    race(runners, threads, goes_on)
}
