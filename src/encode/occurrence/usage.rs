//! What the conditions and the metric of the whole task want of each literal and fluent.

use super::operator::{limit_on, sign_of};
use crate::num::{Rational, Relation};
use crate::task::{Action, Condition, Expression, FactLit, FluentId, Metric, Task};
use crate::timed::Borrowing;

pub struct Usage {
    pub borrowing: Borrowing,
    /// What is to be minimized: this of the final state, and these for each action and each unit of time.
    pub cost_of_state: Expression,
    pub cost_per_action: Rational,
    pub cost_per_time: Rational,
    /// By literal.
    is_goal: Vec<bool>,
    is_needed: Vec<bool>,
    /// By fluent: whether a lower value might help, and whether a higher one might.
    helps: Vec<[bool; 2]>,
    initial_values: Vec<Rational>,
    /// By fluent: whether some action lowers it at its start, and whether some raises it.
    is_moved_at_start: Vec<[bool; 2]>,
}

impl Usage {
    pub fn of(task: &Task, goal: &Condition, has_time: bool) -> Self {
        let per_time = task.metric.as_ref().map_or(Rational::ONE, Metric::cost_per_time);
        let (cost_per_action, cost_per_time) =
            if has_time { (Rational::ZERO, per_time) } else { (per_time, Rational::ZERO) };
        let mut usage = Self {
            borrowing: Borrowing::of(task),
            cost_of_state: task.metric.as_ref().map(Metric::cost_of_state).unwrap_or_default(),
            cost_per_action,
            cost_per_time,
            is_goal: vec![false; 2 * task.facts.len()],
            is_needed: vec![false; 2 * task.facts.len()],
            helps: vec![[false; 2]; task.fluents.len()],
            initial_values: task.initial.values.clone(),
            is_moved_at_start: vec![[false; 2]; task.fluents.len()],
        };
        for literal in goal.parts().flat_map(|part| &part.facts) {
            usage.is_goal[literal.index()] = true;
        }
        usage.note_condition(goal, false);
        usage.want_low(&usage.cost_of_state.clone(), false);
        for phase in task.phases() {
            usage.note_condition(&phase.precondition, false);
            for effect in &phase.effects {
                usage.note_condition(&effect.condition, true);
            }
            for update in phase.updates() {
                usage.want_low(&update.value, true);
            }
        }
        for update in task.actions.iter().flat_map(Action::updates) {
            let is_rise = update.value.as_constant().is_some_and(Rational::is_positive);
            usage.is_moved_at_start[update.fluent.index()][usize::from(is_rise)] = true;
        }
        usage
    }

    fn note_condition(&mut self, condition: &Condition, both_ways: bool) {
        for part in condition.parts() {
            for &literal in &part.facts {
                self.is_needed[literal.index()] = true;
                self.is_needed[(!literal).index()] |= both_ways;
            }
            for test in &part.comparisons {
                self.want_low(&test.expression, both_ways || test.relation == Relation::Equal);
            }
        }
    }

    fn want_low(&mut self, expression: &Expression, both_ways: bool) {
        for (fluent, weight) in expression.terms() {
            self.helps[fluent.index()][0] |= both_ways || weight.is_positive();
            self.helps[fluent.index()][1] |= both_ways || weight.is_negative();
        }
    }

    pub fn is_goal(&self, literal: FactLit) -> bool {
        self.is_goal[literal.index()]
    }

    pub fn is_needed(&self, literal: FactLit) -> bool {
        self.is_needed[literal.index()]
    }

    pub fn may_help(&self, fluent: FluentId, change: &Rational) -> bool {
        !change.is_zero() && self.helps[fluent.index()][usize::from(change.is_positive())]
    }

    /// Whether the action cannot overlap itself: it holds a lock, or borrows more than half of a pool.
    pub fn runs_alone(&self, action: &Action) -> bool {
        let fills_pool = |fluent: FluentId| {
            let taken = action.borrows(fluent).filter(|_| self.borrowing.is_pool(fluent))?;
            let limit = limit_on(action, fluent, &sign_of(taken))?;
            let level = (&self.initial_values[fluent.index()] + taken) * sign_of(taken);
            let is_never_lent_to = !self.is_moved_at_start[fluent.index()][usize::from(taken.is_negative())];
            Some(is_never_lent_to && (level > limit.value || level == limit.value && !limit.is_attainable))
        };
        self.borrowing.locks_of(action).next().is_some()
            || action.updates().any(|update| fills_pool(update.fluent) == Some(true))
    }
}
