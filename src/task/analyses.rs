//! The analyses of a task, each made once for all the members of a race.
//!
//! Each is charged as if it worked alone, and gets the result only once it has paid in full. What a
//! member does is thus the same whichever of them, on whichever thread, did the work.

use std::sync::{Arc, Mutex, OnceLock};

use super::{CostFloors, InvariantSynthesis, Invariants, RelaxedGraph, Task, Variables};
use crate::lock::lock;
use crate::semantics::Semantics;

#[derive(Default)]
struct Work<'t> {
    underway: Option<InvariantSynthesis<'t>>,
    ticks: u64,
    result: Option<Arc<Invariants>>,
}

#[derive(Default)]
struct Shared<'t> {
    invariants: Mutex<Work<'t>>,
    /// By semantics.
    graphs: [OnceLock<RelaxedGraph<'t>>; 4],
    floors: OnceLock<Option<CostFloors>>,
    variables: OnceLock<Variables>,
}

/// A clone shares the work, and pays for itself.
#[derive(Clone)]
pub struct Analyses<'t> {
    pub task: &'t Task,
    shared: Arc<Shared<'t>>,
    /// Towards the invariants.
    paid: u64,
}

impl<'t> Analyses<'t> {
    /// Does no work yet.
    pub fn new(task: &'t Task) -> Self {
        Self { task, shared: Arc::default(), paid: 0 }
    }

    /// The saturated relaxed graph. Its `ticks` are the caller's to charge.
    pub fn reachable(&self, semantics: Semantics) -> &RelaxedGraph<'t> {
        // `exists` steps differ from `forall` steps in nothing that the graph can see.
        let semantics = if semantics == Semantics::Exists { Semantics::Forall } else { semantics };
        self.shared.graphs[semantics as usize].get_or_init(|| RelaxedGraph::saturated(self.task, semantics))
    }

    /// Of a task with costs; see [`Task::floors`].
    pub fn floors(&self) -> Option<&CostFloors> {
        self.shared
            .floors
            .get_or_init(|| self.task.floors(&self.reachable(Semantics::Sequential).region()))
            .as_ref()
    }

    /// Whether no action lowers the metric of a task with costs.
    pub fn costs_never_fall(&self) -> bool {
        self.task.cost_expression().terms().len() == 1 && self.floors().is_some()
    }

    /// The invariants, whatever they cost.
    pub fn invariants(&self) -> Arc<Invariants> {
        self.clone().pay_for_invariants(u64::MAX).0.expect("the synthesis ends")
    }

    /// As [`Self::pay_for_invariants`], for the finite-domain variables that follow from them.
    pub fn pay_for_variables(&mut self, ticks: u64) -> (Option<&Variables>, u64) {
        let (invariants, spent) = self.pay_for_invariants(ticks);
        let Some(invariants) = invariants else { return (None, spent) };
        (
            Some(self.shared.variables.get_or_init(|| Variables::new(self.task.facts.len(), &invariants))),
            spent,
        )
    }

    /// Pays up to about `ticks`. Returns the invariants if that was enough, and the ticks to charge.
    pub fn pay_for_invariants(&mut self, ticks: u64) -> (Option<Arc<Invariants>>, u64) {
        let offered = self.paid.saturating_add(ticks);
        let mut work = lock(&self.shared.invariants);
        if work.result.is_none() && work.ticks < offered {
            let mut synthesis = work.underway.take().unwrap_or_else(|| InvariantSynthesis::new(self.task));
            let (is_fixpoint, spent) = synthesis.advance(offered - work.ticks);
            work.ticks += spent;
            if is_fixpoint {
                work.result = Some(Arc::new(synthesis.finish()));
            } else {
                work.underway = Some(synthesis);
            }
        }
        let result = work.result.clone().filter(|_| work.ticks < offered);
        let due = result.as_ref().map_or(offered, |invariants| work.ticks + invariants.ticks);
        (result, due.saturating_sub(std::mem::replace(&mut self.paid, due)))
    }
}
