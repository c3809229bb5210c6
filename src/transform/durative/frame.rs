//! What all tasks without time that stand for one with time have in common.

use crate::task::{FluentKind, Task};
use crate::timed::TimedTask;

impl TimedTask<'_> {
    /// A task with this one's facts, fluents and goal, and no actions yet.
    pub(super) fn blank(&self) -> Task {
        let Task {
            facts,
            fluents,
            schema_names,
            object_names,
            initial,
            goal,
            metric,
            derivation,
            duration,
            ..
        } = self.task;
        let mut task = Task {
            facts: facts.clone(),
            fluents: fluents.clone(),
            schema_names: schema_names.clone(),
            object_names: object_names.clone(),
            initial: initial.clone(),
            goal: goal.clone(),
            metric: metric.clone(),
            derivation: derivation.clone(),
            ..Task::default()
        };
        for duration in duration.iter() {
            task.fluents[duration.index()].kind = FluentKind::Changing;
        }
        task
    }

    /// Adds the events as actions that come once each, in their order. The goal waits for the first `awaited`.
    pub(super) fn add_events(&self, awaited: usize, task: &mut Task) {
        let mut previous = None;
        for (number, event) in (1..).zip(&self.events) {
            let (passed, mut action) =
                (task.add_fact(format!("(passed {})", event.time)), event.action.clone());
            action.precondition.facts.extend(previous.replace(passed).into_iter().chain([!passed]));
            task.actions.push(action.making(passed));
            task.goal.facts.extend((number == awaited).then_some(passed));
        }
    }
}
