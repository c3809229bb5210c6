//! Greedy action elimination for a sequential plan: leave one run out, and all that then no longer
//! applies; if the goal still holds, they were needless.

use super::{Condition, Run, State, Task};

/// `runs` must lead from `start` to `goal`, and so does the result. The work is quadratic, so it stops
/// after about `budget` ticks. Returns the ticks spent as well.
pub fn eliminate(
    task: &Task,
    start: &State,
    mut runs: Vec<Run>,
    goal: &Condition,
    budget: u64,
) -> (Vec<Run>, u64) {
    let (mut state, mut end, mut counts) = (start.clone(), start.clone(), Vec::new());
    let (mut position, mut ticks) = (0, 0);
    while position < runs.len() && ticks < budget {
        end.facts.clone_from(&state.facts);
        end.values.clone_from(&state.values);
        counts.clear();
        counts.extend(runs[position + 1..].iter().map(|run| end.repeat(task, &run.occurrence, run.count)));
        ticks += (6 * counts.len() + state.values.len() / 2 + state.facts.len() / 200) as u64;
        if end.satisfies(goal) {
            let rest = runs.drain(position..).skip(1).zip(&counts).map(|(run, &count)| Run { count, ..run });
            let rest: Vec<_> = rest.filter(|run| run.count > 0).collect();
            runs.extend(rest);
        } else {
            state.repeat(task, &runs[position].occurrence, runs[position].count);
            position += 1;
        }
    }
    (Run::join(runs), ticks)
}
