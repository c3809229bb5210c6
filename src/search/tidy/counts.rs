//! Shrinks a plan's counts: the plan itself is read as a pattern, and solved for fewer actions.
//!
//! That cancels moves which undo each other, and shifts work to the actions that do more a use.

use crate::encode::PatternEncoding;
use crate::lcnf::{Direction, Formula, Lit, Objective};
use crate::lpsat::{Optimization, Optimizer, Options, Solver};
use crate::task::{Interval, Run, State, Task};

/// Encoding a run costs about this many ticks.
const TICKS_PER_RUN: u64 = 2_000;

/// A plan from `start` to the goal that is no longer than `runs`, after about `budget` ticks at most.
pub fn shrink(task: &Task, start: &State, runs: Vec<Run>, budget: u64) -> Vec<Run> {
    let rolls = |run: &&Run| task.action(run.occurrence.action).can_roll();
    if !task.derivation.is_empty() {
        return bisect(task, start, runs, budget);
    } else if runs.iter().filter(rolls).count() < 2 || runs.len() as u64 * TICKS_PER_RUN > budget {
        return runs;
    }
    let (mut formula, ranges) = (Formula::default(), vec![Interval::default(); task.fluents.len()]);
    let mut encoding = PatternEncoding::new(task, start, &ranges, true, &mut formula);
    let places = |run: &Run| if rolls(&run) { 1 } else { run.count as usize };
    encoding.add_step(
        &mut formula,
        runs.iter().flat_map(|run| std::iter::repeat_n(run.occurrence.action, places(run))),
    );
    encoding.require(&mut formula, Lit::TRUE, &task.goal);
    // With every action kept the formula is all but a linear program, and quickly solved.
    let kept = encoding.symbols().steps[0].iter().map(|symbol| symbol.runs).collect();
    let mut solver = Solver::new(&Options::default());
    solver.load(&formula);
    let mut best = runs;
    for (assumptions, deadline) in [(kept, budget / 2), (Vec::new(), budget)] {
        let objective = Objective { direction: Direction::Minimize, expression: encoding.total_count() };
        let mut optimizer = Optimizer::new(objective, assumptions);
        while let Some(ticks) = deadline.checked_sub(solver.statistics().ticks)
            && optimizer.advance(&mut solver, ticks) == Optimization::Improved
        {
            let found = optimizer.best().map(|(model, _)| encoding.runs(model));
            best = found.filter(|found| Run::total(found) < Run::total(&best)).unwrap_or(best);
        }
    }
    best
}

/// For a task that has no pattern formula: lowers each count by itself, as if fewer uses were never better.
fn bisect(task: &Task, start: &State, mut runs: Vec<Run>, budget: u64) -> Vec<Run> {
    let mut ticks = 0;
    for position in 0..runs.len() {
        let (mut too_few, mut enough) = (0, runs[position].count);
        while too_few + 1 < enough && ticks < budget {
            let tried = too_few + (enough - too_few) / 2;
            runs[position].count = tried;
            ticks += (20 + task.derivation.most_ticks()) * Run::total(&runs);
            let works = start.after(task, &runs).is_some_and(|end| end.satisfies(&task.goal));
            if works {
                enough = tried;
            } else {
                too_few = tried;
            }
        }
        runs[position].count = enough;
    }
    runs
}
