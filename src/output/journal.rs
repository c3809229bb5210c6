//! An observer that keeps what a run has to show so far, where another thread can print it.

use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

use crate::api::{Event, Observer, Outcome, Stage};
use crate::clock;
use crate::explain::Reason;
use crate::lock::lock;
use crate::num::Rational;
use crate::plan::Plan;
use crate::search::Effort;

#[derive(Clone, Debug, Default)]
pub struct Statistics {
    /// Each stage that has begun, and when; it lasts until the next one begins.
    stages: Vec<(Stage, Duration)>,
    pub facts: usize,
    pub fluents: usize,
    pub actions: usize,
    pub effort: Effort,
    /// Each horizon that was decided, whether it has a plan, and its ticks.
    pub horizons: Vec<(usize, bool, u64)>,
    /// The value of each better plan, and each better bound, with the time since the first stage began.
    pub values: Vec<(Duration, Rational)>,
    pub bounds: Vec<(Duration, Rational)>,
}

impl Statistics {
    /// The time of each stage, the last one up to now.
    pub fn stage_times(&self) -> impl Iterator<Item = (&'static str, Duration)> {
        let ends = self.stages.iter().skip(1).map(|stage| stage.1).chain([clock::now()]);
        self.stages.iter().zip(ends).map(|(&(stage, start), end)| (stage.name(), end - start))
    }

    pub fn elapsed(&self) -> Duration {
        self.stages.first().map(|stage| clock::now() - stage.1).unwrap_or_default()
    }
}

#[derive(Debug, Default)]
pub struct Entries {
    pub statistics: Statistics,
    /// The best valid plan so far.
    pub best: Option<Plan>,
    /// That there is no plan, while it is being explained.
    pub proved: Option<Outcome>,
    pub closest: Vec<Reason>,
}

/// An [`Observer`] that keeps the statistics of a search, and what there is to show if it is stopped.
#[derive(Debug, Default)]
pub struct Journal(Mutex<Entries>);

impl Journal {
    /// All that it has heard. The search waits while this is held.
    pub fn entries(&self) -> MutexGuard<'_, Entries> {
        lock(&self.0)
    }

    /// A copy of the statistics so far.
    pub fn statistics(&self) -> Statistics {
        self.entries().statistics.clone()
    }
}

impl Observer for Journal {
    fn notify(&self, event: &Event) {
        let Entries { statistics, best, proved, closest } = &mut *self.entries();
        match *event {
            Event::Stage(stage) => statistics.stages.push((stage, clock::now())),
            Event::Grounded { facts, fluents, actions } => {
                (statistics.facts, statistics.fluents, statistics.actions) = (facts, fluents, actions);
            }
            Event::Effort(effort) => statistics.effort = effort,
            Event::Trying { .. } => {}
            Event::Horizon { steps, has_plan, ticks } => statistics.horizons.push((steps, has_plan, ticks)),
            Event::BetterPlan(plan) => {
                if plan.has_cost() {
                    statistics.values.push((statistics.elapsed(), plan.cost()));
                }
                *best = Some(Plan {
                    best_bound: statistics.bounds.last().map(|bound| bound.1.clone()),
                    ..plan.clone()
                });
            }
            Event::Bound(bound) => {
                statistics.bounds.push((statistics.elapsed(), bound.clone()));
                for plan in best.iter_mut() {
                    plan.best_bound = Some(bound.clone());
                }
            }
            Event::Closest(reasons) => *closest = reasons.to_vec(),
            Event::Proved(outcome) => *proved = Some(outcome.clone()),
        }
    }
}
