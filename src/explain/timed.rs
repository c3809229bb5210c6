//! Why a task with time has no plan.

use itertools::Itertools;

use super::reason::{Reason, shortened};
use super::searched::imbalance;
use super::too_late::too_late;
use crate::ground::Grounding;
use crate::input::count;
use crate::pddl::Model;
use crate::search::Cause;
use crate::semantics::Semantics;
use crate::task::Analyses;
use crate::timed::TimedTask;
use crate::transform::Snaps;

pub fn why_no_timed_plan(
    model: &Model,
    grounding: &Grounding,
    timed: &TimedTask,
    cause: &Cause,
) -> Vec<Reason> {
    let snaps = Snaps::new(timed);
    let analyses = Analyses::new(&snaps.task);
    // The snaps lack what makes memos true.
    let admits = |goal| timed.has_memos || analyses.reachable(Semantics::Forall).admits(goal);
    let lost = grounding
        .goals
        .iter()
        .filter(|goal| goal.condition.is_never() || !admits(&goal.condition))
        .collect_vec();
    if !lost.is_empty() {
        return shortened(
            lost.iter()
                .map(|goal| Reason::of_goal(model, goal, " can never hold, however the actions are timed")),
            lost.len(),
        )
        .collect();
    }
    if let Some(reasons) = too_late(model, grounding, timed) {
        return reasons;
    } else if let Cause::Counting(sums) = cause {
        return imbalance(timed.task, sums);
    }
    vec![Reason::plain(match cause {
        Cause::Timing { zones } => format!(
            "in no order do the actions meet all the goals and fit their durations and deadlines; {} searched",
            count(*zones, "state") + if *zones == 1 { " was" } else { " were" }
        ),
        _ => "no state that the actions can lead to meets all the goals, however they are timed".into(),
    })]
}
