//! Runs the analyses behind the step encoding a slice at a time. Each may show that there is no plan.

use std::sync::Arc;

use crate::encode::Analysis;
use crate::search::meter::Meter;
use crate::semantics::Semantics;
use crate::task::{Invariants, RelaxedGraph, SharedInvariants};

pub enum Prepared<'t> {
    NotYet,
    Unsolvable,
    Ready(Arc<Analysis<'t>>),
}

pub struct Preparation<'t> {
    semantics: Semantics,
    synthesis: SharedInvariants<'t>,
    graph: Option<RelaxedGraph<'t>>,
    invariants: Option<Arc<Invariants>>,
}

impl<'t> Preparation<'t> {
    pub fn new(synthesis: SharedInvariants<'t>, semantics: Semantics) -> Self {
        Self { semantics, synthesis, graph: None, invariants: None }
    }

    /// Does the next piece of work, if the meter can pay for it.
    pub fn advance(&mut self, meter: &mut Meter) -> Prepared<'t> {
        let task = self.synthesis.task;
        let actions = task.actions.len() as u64;
        let mut is_reachable = true;
        match (&self.graph, &self.invariants) {
            (None, _) if meter.affords(50 * actions) => {
                let graph = self.graph.insert(RelaxedGraph::saturated(task, self.semantics));
                meter.charge(graph.ticks + 20 * actions);
                is_reachable = graph.admits(&task.goal);
            }
            (Some(_), None) => {
                let (invariants, ticks) = self.synthesis.advance(meter.left());
                meter.charge(ticks);
                is_reachable = invariants.as_ref().is_none_or(|invariants| invariants.admits(&task.goal));
                self.invariants = invariants;
            }
            (Some(graph), Some(invariants)) if meter.affords(200 * actions) => {
                let analysis = Analysis::new(task, self.semantics, graph, Arc::clone(invariants));
                meter.charge(analysis.exclusion.ticks + 6 * task.size());
                let (groups, chains) = (invariants.groups().count(), analysis.exclusion.chains.len());
                tracing::debug!("analysis: {groups} mutex groups, {chains} exclusion chains");
                return Prepared::Ready(Arc::new(analysis));
            }
            _ => {}
        }
        if is_reachable { Prepared::NotYet } else { Prepared::Unsolvable }
    }
}
