//! Greedy action elimination: leave one run out, and all that then no longer applies. If the goal still
//! holds and the metric is no worse, they were needless.

use itertools::Itertools;

use super::{Condition, Run, State, Task};
use crate::num::Rational;
use crate::semantics::Semantics;

/// A run, and the number of its step. In a sequential plan each use of an action is a step of its own.
pub type Placed = (usize, Run);

pub struct Elimination<'a> {
    pub task: &'a Task,
    pub goal: &'a Condition,
    /// The steps stay valid under these.
    pub semantics: Semantics,
    /// The work is quadratic, so it stops after about this many ticks.
    pub budget: u64,
}

impl Elimination<'_> {
    /// `runs` must lead from `start` to the goal, and so does the result. Returns the ticks spent as well.
    pub fn of_sequence(
        task: &Task,
        start: &State,
        runs: Vec<Run>,
        goal: &Condition,
        budget: u64,
    ) -> (Vec<Run>, u64) {
        let elimination = Elimination { task, goal, semantics: Semantics::Sequential, budget };
        let (plan, ticks) = elimination.of_steps(start, runs.into_iter().enumerate().collect());
        (Run::join(plan.into_iter().map(|placed| placed.1)), ticks)
    }

    pub fn of_steps(&self, start: &State, mut plan: Vec<Placed>) -> (Vec<Placed>, u64) {
        let (mut state, mut end, mut counts) = (start.clone(), start.clone(), Vec::new());
        let mut best = self.task.metric.is_some().then(|| {
            self.replay(&mut end, &plan, None, &mut counts);
            self.cost(&end, &plan)
        });
        // `state` is the one before the step that begins at `first`.
        let (mut first, mut position, mut ticks) = (0, 0, 0);
        while position < plan.len() && ticks < self.budget {
            if plan[position].0 != plan[first].0 {
                self.replay(&mut state, &plan[first..position], None, &mut counts);
                first = position;
            }
            end.facts.clone_from(&state.facts);
            end.values.clone_from(&state.values);
            self.replay(&mut end, &plan[first..], Some(position - first), &mut counts);
            ticks += self.task.ticks_to_replay(&counts, &end)
                + (state.values.len() / 2 + state.facts.len() / 200) as u64;
            if end.satisfies(self.goal) {
                let rest = plan[first..].iter().zip(&counts).filter(|entry| *entry.1 > 0);
                let rest =
                    rest.map(|((step, run), &count)| (*step, Run { count, ..run.clone() })).collect_vec();
                let cost = best.is_some().then(|| self.cost(&end, plan[..first].iter().chain(&rest)));
                if cost <= best && self.has_valid_steps(&state, &rest) {
                    position = first + counts[..position - first].iter().filter(|&&count| count > 0).count();
                    plan.splice(first.., rest);
                    best = cost;
                    continue;
                }
            }
            position += 1;
        }
        (plan, ticks)
    }

    fn is_parallel(&self) -> bool {
        matches!(self.semantics, Semantics::Forall | Semantics::Simultaneous)
    }

    /// Runs all that applies but the run at `left_out`, and sets `counts` to how often each did.
    fn replay(&self, state: &mut State, plan: &[Placed], left_out: Option<usize>, counts: &mut Vec<u64>) {
        counts.clear();
        let mut kept =
            plan.iter().enumerate().filter(|entry| Some(entry.0) != left_out).map(|entry| entry.1).peekable();
        while let Some(&&(number, ref run)) = kept.peek() {
            if self.is_parallel() {
                let step =
                    kept.peeking_take_while(|placed| placed.0 == number).map(|placed| &placed.1.occurrence);
                state.apply_at_once(self.task, step, |applied| counts.push(applied.into()));
            } else {
                counts.push(state.repeat(self.task, &run.occurrence, run.count));
                kept.next();
            }
        }
        left_out.inspect(|&position| counts.insert(position, 0));
    }

    fn cost<'p>(&self, end: &State, plan: impl IntoIterator<Item = &'p Placed>) -> Rational {
        let steps = match self.semantics {
            Semantics::Sequential => plan.into_iter().map(|placed| placed.1.count).sum(),
            _ => plan.into_iter().map(|placed| placed.0).dedup().count() as u64,
        };
        self.task.metric.as_ref().map_or(Rational::ZERO, |metric| metric.cost(end, steps))
    }

    /// In other states than before, other effects may fire and other reads be needed.
    fn has_valid_steps(&self, start: &State, plan: &[Placed]) -> bool {
        if !self.is_parallel() {
            return true;
        }
        let mut state = start.clone();
        plan.chunk_by(|one, other| one.0 == other.0).all(|step| {
            let step = step.iter().map(|placed| &placed.1.occurrence).collect_vec();
            let is_valid = step.len() == 1 || state.may_share_a_step(self.task, &step, self.semantics);
            state.apply_at_once(self.task, step.into_iter(), |_| {});
            is_valid
        })
    }
}
