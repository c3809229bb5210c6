//! Rolling: running an action several times in a row, checked only at the first and last time.
//!
//! That is sound if each repetition adds the same amounts, so that the states lie on a line, and the
//! part of the precondition that the action affects is convex.

use super::{
    Action, ActionId, Condition, Expression, FactLit, FluentId, GroundPlan, Occurrence, State, Task,
    UpdateKind,
};
use crate::num::{Rational, Relation};

/// Consecutive uses of one action.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    pub occurrence: Occurrence,
    pub count: u64,
}

impl Run {
    pub fn actions(runs: &[Self]) -> impl Iterator<Item = ActionId> {
        runs.iter().map(|run| run.occurrence.action)
    }

    /// The same run, of another action.
    pub fn of_action(&self, action: ActionId) -> Self {
        Self { occurrence: Occurrence { action, ..self.occurrence.clone() }, count: self.count }
    }

    pub fn total(runs: &[Self]) -> u64 {
        runs.iter().map(|run| run.count).sum()
    }

    /// Joins neighbours that are the same occurrence, and drops empty runs.
    pub fn join(runs: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut joined: Vec<Self> = Vec::new();
        for run in runs.into_iter().filter(|run| run.count > 0) {
            match joined.last_mut() {
                Some(last) if last.occurrence == run.occurrence => last.count += run.count,
                _ => joined.push(run),
            }
        }
        joined
    }

    pub fn expand(runs: &[Self]) -> impl Iterator<Item = Occurrence> {
        runs.iter().flat_map(|run| std::iter::repeat_n(run.occurrence.clone(), run.count as usize))
    }
}

impl GroundPlan {
    /// One action a step.
    pub fn sequence(runs: &[Run], chosen: Vec<(FluentId, Rational)>) -> Self {
        Self {
            steps: Run::expand(runs).map(|occurrence| vec![occurrence]).collect(),
            chosen,
            may_wander: false,
        }
    }

    /// The same actions, each in a step of its own.
    pub fn one_by_one(self) -> Self {
        Self { steps: self.steps.into_iter().flatten().map(|occurrence| vec![occurrence]).collect(), ..self }
    }

    pub fn runs(&self) -> Vec<Run> {
        Run::join(
            self.steps.iter().flatten().map(|occurrence| Run { occurrence: occurrence.clone(), count: 1 }),
        )
    }
}

impl Action {
    /// Whether the action may be rolled, and repeating it changes anything.
    pub fn can_roll(&self) -> bool {
        let [effect] = &self.effects[..] else { return false };
        let kind_of = |fluent: FluentId| {
            effect.updates.iter().find(|update| update.fluent == fluent).map(|update| update.kind)
        };
        let is_steady =
            |expression: &Expression| expression.variables().all(|fluent| kind_of(fluent).is_none());
        let is_kept = |literal: &FactLit| !effect.facts.contains(&!*literal);
        let is_untouched = |part: &Condition| {
            part.facts.iter().all(is_kept) && part.comparisons.iter().all(|test| is_steady(&test.expression))
        };
        self.parameters.is_empty()
            && !self.reads_derived
            && effect.condition.is_true()
            && effect.updates.iter().any(|update| update.kind == UpdateKind::Influence)
            && effect.updates.iter().all(|update| is_steady(&update.value))
            && self.precondition.facts.iter().all(is_kept)
            && self.precondition.parts().skip(1).all(is_untouched)
            && self.precondition.comparisons.iter().all(|test| match test.relation {
                Relation::Equal => is_steady(&test.expression),
                _ => test.expression.variables().all(|fluent| kind_of(fluent) != Some(UpdateKind::Set)),
            })
    }
}

impl Task {
    /// About what it takes to replay runs with these counts, which end in `end`.
    pub fn ticks_to_replay(&self, counts: &[u64], end: &State) -> u64 {
        const TICKS_PER_RUN: u64 = 6;
        // Arithmetic on long numbers is quadratic, up to where the better algorithms begin.
        let arithmetic =
            TICKS_PER_RUN * counts.len().saturating_sub(1) as u64 * end.longest_value().pow(2).min(1000);
        // Rules and terms may have to be worked out after each single use.
        arithmetic + counts.iter().sum::<u64>() * self.derivation.most_ticks()
    }
}

impl State {
    /// The state after the runs, if all apply.
    pub fn after(&self, task: &Task, runs: &[Run]) -> Option<Self> {
        let mut state = self.clone();
        runs.iter().all(|run| state.repeat(task, &run.occurrence, run.count) == run.count).then_some(state)
    }

    /// Applies an occurrence up to `count` times, and returns how often it applied.
    pub fn repeat(&mut self, task: &Task, occurrence: &Occurrence, count: u64) -> u64 {
        let action = task.action(occurrence.action);
        if count > 3 && action.can_roll() && self.satisfies(&action.precondition) {
            let skip = |state: &mut Self, times: i64| {
                for update in action.updates().filter(|update| update.kind == UpdateKind::Influence) {
                    let amount = state.evaluate(&update.value);
                    state.values[update.fluent.index()].add_product(&amount, &Rational::from(times));
                }
            };
            skip(self, count as i64 - 1);
            if self.apply(task, occurrence) {
                return count;
            }
            skip(self, 1 - count as i64);
        }
        (0..count).take_while(|_| self.apply(task, occurrence)).count() as u64
    }
}
