//! One invariant synthesis for all the strategies that race on a task.
//!
//! Each is charged as if it worked alone, and gets the result only once it has paid in full. What a
//! strategy does is thus the same whichever of them, on whichever thread, did the work.

use std::sync::{Arc, Mutex, PoisonError};

use super::{InvariantSynthesis, Invariants, Task};

#[derive(Default)]
struct Work<'t> {
    underway: Option<InvariantSynthesis<'t>>,
    ticks: u64,
    result: Option<Arc<Invariants>>,
}

/// A clone shares the work, and pays for itself.
#[derive(Clone)]
pub struct SharedInvariants<'t> {
    pub task: &'t Task,
    work: Arc<Mutex<Work<'t>>>,
    paid: u64,
}

impl<'t> SharedInvariants<'t> {
    /// Does no work yet.
    pub fn new(task: &'t Task) -> Self {
        Self { task, work: Arc::default(), paid: 0 }
    }

    /// Pays up to about `ticks`. Returns the invariants if that was enough, and the ticks to charge.
    pub fn advance(&mut self, ticks: u64) -> (Option<Arc<Invariants>>, u64) {
        let offered = self.paid.saturating_add(ticks);
        let mut work = self.work.lock().unwrap_or_else(PoisonError::into_inner);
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
