//! Pumps: sequences of actions that lower the cost and leave all else as good as it was.
//!
//! A pump can be repeated at will, since nothing that an action does depends on a resource, and the rest of
//! the plan still works. So a task with one on the way to the goal has no best plan.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::task::{FluentId, Occurrence, Run, Side, State, Task};

/// A longer plan is not searched for one.
const MOST_RUNS: usize = 2_000;
/// The search after a plan looks at so many preconditions and values.
const MOST_WORK: usize = 5_000;

pub struct Pumps<'t> {
    task: &'t Task,
    resources: Vec<(FluentId, Side)>,
    may_exist: bool,
}

impl<'t> Pumps<'t> {
    /// The task must have costs.
    pub fn new(task: &'t Task) -> Self {
        let mut updates = task.actions.iter().flat_map(|action| action.updates());
        let may_exist = updates.any(|update| {
            Some(update.fluent) == task.cost_so_far
                && update.change().as_constant().is_none_or(|amount| amount.is_negative())
        });
        Self { task, resources: task.resources(), may_exist }
    }

    /// The state without its resources.
    fn key(&self, state: &State) -> State {
        let mut key = state.clone();
        for (fluent, _) in self.resources.iter() {
            key.values[fluent.index()] = Default::default();
        }
        key
    }

    /// For two states with one key.
    fn has_gained(&self, before: &State, now: &State) -> bool {
        self.resources.iter().all(|&(fluent, side)| {
            let (before, now) = (&before.values[fluent.index()], &now.values[fluent.index()]);
            match side {
                _ if Some(fluent) == self.task.cost_so_far => now < before,
                Side::Low => now <= before,
                Side::High => now >= before,
            }
        })
    }

    /// Whether a part of the plan is one.
    pub fn is_within(&self, start: &State, runs: &[Run]) -> bool {
        let (mut state, mut earlier) =
            (start.clone(), FxHashMap::from_iter([(self.key(start), start.clone())]));
        let closes_one = |run: &Run| {
            state.repeat(self.task, &run.occurrence, run.count);
            earlier
                .insert(self.key(&state), state.clone())
                .is_some_and(|before| self.has_gained(&before, &state))
        };
        self.may_exist && runs.len() <= MOST_RUNS && runs.iter().any(closes_one)
    }

    /// Whether a short one starts in the state.
    pub fn can_follow(&self, end: &State) -> bool {
        let (task, key, mut work) = (self.task, self.key(end), 0);
        let mut pending = VecDeque::from([end.clone()]);
        while let Some(state) = pending.pop_front().filter(|_| self.may_exist) {
            for action in task.action_ids().filter(|&action| task.action(action).parameters.is_empty()) {
                work += 1;
                if work > MOST_WORK {
                    return false;
                } else if !state.satisfies(&task.action(action).precondition) {
                    continue;
                }
                let mut next = state.clone();
                work += next.values.len();
                if next.apply(task, &Occurrence::of(action)) {
                    if self.has_gained(end, &next) && self.key(&next) == key {
                        return true;
                    }
                    pending.push_back(next);
                }
            }
        }
        false
    }
}
