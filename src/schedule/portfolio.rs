//! The default planner: strategies with different strengths, raced by ticks.

use std::sync::OnceLock;

use super::race::{Finish, Runner, race};
use super::stages::{Approach, PatternSearch};
use super::{StepSearch, StepSettings};
use crate::lpsat::{Options, Statistics};
use crate::task::{Semantics, Task};

/// The plan is a valid sequence of actions, and the same for any number of `threads`.
pub fn portfolio(
    task: &Task,
    options: &Options,
    memory_bytes: u64,
    threads: usize,
    goes_on: &(dyn Fn(Statistics) -> bool + Sync),
) -> Finish {
    let guide = OnceLock::new();
    let patterns = |approach, share| Runner {
        strategy: Box::new(PatternSearch::new(task, &guide, approach, options.clone())),
        share,
    };
    let steps = |settings, share| Runner { strategy: Box::new(StepSearch::new(task, settings)), share };
    let share = |name, default| {
        crate::tune::get(name, if crate::tune::get("ONLY", 0.0) > 0.0 { 0.0 } else { default }) as u64
    };
    let mut runners = vec![
        patterns(Approach::Staged, share("S", 8.0)),
        patterns(Approach::Widening, share("W", 3.0)),
        patterns(Approach::Plain, share("P", 3.0)),
        steps(StepSettings::fastest(memory_bytes / 2, options.clone()), share("C", 3.0)),
        // The complete strategy, and the one that can prove a task unsolvable.
        steps(StepSettings::shortest(Semantics::Forall, None, options.clone()), share("Q", 1.0)),
    ];
    runners.retain(|runner| runner.share > 0);
    race(runners, threads, goes_on)
}
