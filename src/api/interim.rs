//! What a run has to show so far, kept where another thread can print it if the run is cut short.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::Outcome;
use crate::lpsat;
use crate::plan::Plan;
use crate::task::Task;

#[derive(Clone, Debug, Default)]
pub struct Statistics {
    /// Each stage that has begun, and when; it lasts until the next one begins.
    stages: Vec<(&'static str, Instant)>,
    pub facts: usize,
    pub fluents: usize,
    pub actions: usize,
    pub engine: lpsat::Statistics,
}

impl Statistics {
    pub fn note_task(&mut self, task: &Task) {
        (self.facts, self.fluents, self.actions) = (task.facts.len(), task.fluents.len(), task.actions.len());
        tracing::info!(facts = self.facts, fluents = self.fluents, actions = self.actions, "grounded");
    }

    /// The time of each stage, the last one up to now.
    pub fn stage_times(&self) -> impl Iterator<Item = (&'static str, Duration)> {
        let ends = self.stages.iter().skip(1).map(|stage| stage.1).chain([Instant::now()]);
        self.stages.iter().zip(ends).map(|(&(name, start), end)| (name, end - start))
    }
}

#[derive(Debug, Default)]
pub struct Interim {
    statistics: Mutex<Statistics>,
    best: Mutex<Option<Plan>>,
    /// That there is no plan, while it is being explained.
    pub proved: OnceLock<Outcome>,
}

impl Interim {
    pub fn statistics(&self) -> MutexGuard<'_, Statistics> {
        self.statistics.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The best valid plan so far.
    pub fn best(&self) -> MutexGuard<'_, Option<Plan>> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn begin(&self, stage: &'static str) {
        tracing::info!(target: "progress", "{stage}");
        self.statistics().stages.push((stage, Instant::now()));
    }
}
