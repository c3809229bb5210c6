//! Makes a plan shorter. SAT models are full of actions that nothing needs.

mod counts;
mod needless;

use crate::task::{GroundPlan, Run, Semantics, State, Task, eliminate, regroup};

const ELIMINATION_TICKS: u64 = 10_000_000;
/// Shrinking gets this many ticks for each action of the plan, up to the limit.
const SHRINKING_TICKS: (u64, u64) = (2_000, 3_000_000);

/// Removes needless actions. With `semantics` the plan's steps stay valid under them, and its metric
/// gets no worse. Without, the plan is read as a sequence, and regrouped into `forall` steps.
pub fn tidy(task: &Task, plan: GroundPlan, semantics: Option<Semantics>) -> GroundPlan {
    if let Some(semantics) = semantics {
        return needless::remove_from_steps(task, plan, semantics);
    }
    let start = State::before(task, &plan);
    let runs = Run::join(plan.steps.into_iter().flatten().map(|occurrence| Run { occurrence, count: 1 }));
    let (runs, _) = eliminate(task, &start, runs, &task.goal, ELIMINATION_TICKS);
    let budget = (SHRINKING_TICKS.0 * Run::total(&runs)).min(SHRINKING_TICKS.1);
    let runs = counts::shrink(task, &start, runs, budget);
    regroup(task, GroundPlan { steps: vec![Run::expand(&runs).collect()], chosen: plan.chosen })
}
