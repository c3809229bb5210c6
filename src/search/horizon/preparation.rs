//! Runs the analyses behind the step encoding a slice at a time. Each may show that there is no plan.

use std::sync::Arc;

use crate::encode::Analysis;
use crate::search::meter::Meter;
use crate::semantics::Semantics;
use crate::task::{Analyses, Invariants};

pub enum Prepared<'t> {
    NotYet,
    Unsolvable,
    Ready(Arc<Analysis<'t>>),
}

pub struct Preparation<'t> {
    semantics: Semantics,
    analyses: Analyses<'t>,
    has_graph: bool,
    invariants: Option<Arc<Invariants>>,
}

impl<'t> Preparation<'t> {
    pub fn new(analyses: Analyses<'t>, semantics: Semantics) -> Self {
        Self { semantics, analyses, has_graph: false, invariants: None }
    }

    /// Does the next piece of work, if the meter can pay for it.
    pub fn advance(&mut self, meter: &mut Meter) -> Prepared<'t> {
        let task = self.analyses.task;
        let actions = task.actions.len() as u64;
        let mut is_reachable = true;
        match (self.has_graph, &self.invariants) {
            (false, _) if meter.affords(50 * actions) => {
                let graph = self.analyses.reachable(self.semantics);
                self.has_graph = true;
                meter.charge(graph.ticks + 20 * actions);
                is_reachable = graph.admits(&task.goal);
            }
            (true, None) => {
                let (invariants, ticks) = self.analyses.pay_for_invariants(meter.left());
                meter.charge(ticks);
                is_reachable = invariants.as_ref().is_none_or(|invariants| invariants.admits(&task.goal));
                self.invariants = invariants;
            }
            (true, Some(invariants)) if meter.affords(200 * actions) => {
                let graph = self.analyses.reachable(self.semantics);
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
