//! Runs the analyses behind the step encoding a slice at a time. Each may show that there is no plan.

use std::sync::Arc;

use super::meter::Meter;
use crate::encode::Analysis;
use crate::task::{InvariantSynthesis, RelaxedGraph, Semantics, Task};

pub enum Prepared<'t> {
    NotYet,
    Unsolvable,
    Ready(Arc<Analysis<'t>>),
}

pub struct Preparation<'t> {
    task: &'t Task,
    semantics: Semantics,
    underway: Option<Box<(RelaxedGraph<'t>, InvariantSynthesis<'t>)>>,
}

impl<'t> Preparation<'t> {
    pub fn new(task: &'t Task, semantics: Semantics) -> Self {
        Self { task, semantics, underway: None }
    }

    pub fn advance(&mut self, meter: &mut Meter) -> Prepared<'t> {
        let (task, actions) = (self.task, self.task.actions.len() as u64);
        if self.underway.is_none() {
            if !meter.affords(50 * actions) {
                return Prepared::NotYet;
            }
            let graph = RelaxedGraph::saturated(task, self.semantics);
            meter.charge(graph.ticks + 20 * actions);
            if !graph.admits(&task.goal) {
                return Prepared::Unsolvable;
            }
            self.underway = Some(Box::new((graph, InvariantSynthesis::new(task))));
        }
        let finished = self.underway.take_if(|underway| {
            let (is_fixpoint, ticks) = underway.1.advance(meter.left());
            meter.charge(ticks);
            is_fixpoint && meter.affords(200 * actions)
        });
        let Some((graph, synthesis)) = finished.map(|underway| *underway) else { return Prepared::NotYet };
        let invariants = synthesis.finish();
        meter.charge(invariants.ticks);
        if !invariants.admits(&task.goal) {
            return Prepared::Unsolvable;
        }
        let analysis = Analysis::new(task, self.semantics, &graph, invariants);
        meter.charge(analysis.exclusion.ticks + 6 * task.size());
        let (groups, chains) = (analysis.invariants.groups().count(), analysis.exclusion.chains.len());
        tracing::debug!("analysis: {groups} mutex groups, {chains} exclusion chains");
        Prepared::Ready(Arc::new(analysis))
    }
}
