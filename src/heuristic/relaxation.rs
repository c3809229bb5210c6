//! What every pattern of a task is built from.

use super::RelaxedTask;
use crate::num::Rational;
use crate::semantics::Semantics;
use crate::task::{Action, Analyses, FluentId, Interval, Region, RelaxedGraph, Task};

pub struct Relaxation<'t> {
    pub task: &'t Task,
    pub relaxed: RelaxedTask,
    /// By fluent, an interval that holds in every reachable state.
    pub ranges: Vec<Interval>,
    /// The solver picks some values; the relaxed task leaves out the comparisons that read them.
    pub has_free_values: bool,
    /// Some update grows with the fluent that it changes, as doubling does.
    pub compounds: bool,
    /// What building it took.
    pub ticks: u64,
}

impl<'t> Relaxation<'t> {
    pub fn new(analyses: &Analyses<'t>) -> Self {
        let task = analyses.task;
        let graph = (!task.fluents.is_empty()).then(|| analyses.reachable(Semantics::Sequential));
        let relaxed = RelaxedTask::new(task, &graph.map_or(Region::new(&[], &[]), RelaxedGraph::region));
        let fluents = FluentId::below(task.fluents.len());
        let ranges = fluents.filter_map(|fluent| Some(graph?.interval(fluent).clone())).collect();
        let ticks = 10 * relaxed.size + graph.map_or(0, |graph| graph.ticks);
        let has_free_values = task.has_picked_values();
        let compounds = task.actions.iter().flat_map(Action::updates).any(|update| {
            update.value.coefficient(update.fluent).is_some()
                && update.change().coefficient(update.fluent).is_some_and(Rational::is_positive)
        });
        Self { task, relaxed, ranges, has_free_values, compounds, ticks }
    }
}
