//! What every pattern of a task is built from.

use super::Network;
use crate::task::{FluentId, FluentKind, Interval, RelaxedGraph, Semantics, Task};

pub struct Guide<'t> {
    pub task: &'t Task,
    pub network: Network,
    /// By fluent, an interval that holds in every reachable state.
    pub ranges: Vec<Interval>,
    /// The solver picks some values; the network leaves out the comparisons that read them.
    pub has_free_values: bool,
    /// What building it took.
    pub ticks: u64,
}

impl<'t> Guide<'t> {
    pub fn new(task: &'t Task) -> Self {
        let network = Network::new(task);
        let (mut ranges, mut ticks) = (Vec::new(), 10 * network.size);
        if !task.fluents.is_empty() {
            let graph = RelaxedGraph::saturated(task, Semantics::Sequential);
            ranges.extend(
                (0..task.fluents.len() as u32).map(|fluent| graph.interval(FluentId(fluent)).clone()),
            );
            ticks += graph.ticks;
        }
        let has_free_values = task.fluents.iter().any(|fluent| fluent.kind != FluentKind::Changing);
        Self { task, network, ranges, has_free_values, ticks }
    }
}
