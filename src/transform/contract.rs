//! What every transformation offers.

use enumset::{EnumSet, EnumSetType};

use itertools::Itertools;

use crate::task::{ActionId, GroundPlan, Task};
use crate::timed::TimedPlan;

/// A plan of a ground task, with time or without.
#[derive(Clone, Debug)]
pub enum FoundPlan {
    Steps(GroundPlan),
    Timed(TimedPlan),
}

impl FoundPlan {
    /// In the order of their starts.
    pub fn actions(&self) -> Vec<ActionId> {
        match self {
            Self::Steps(plan) => plan.steps.iter().flatten().map(|occurrence| occurrence.action).collect(),
            Self::Timed(plan) => plan
                .entries
                .iter()
                .sorted_by_key(|entry| &entry.start)
                .map(|entry| entry.occurrence.action)
                .collect(),
        }
    }
}

/// How the plans of the new task relate to those of the old.
#[derive(EnumSetType, Debug)]
pub enum Guarantee {
    /// Each old plan has a counterpart. So if the new task has no plan, neither has the old.
    KeepsPlans,
    /// That counterpart costs no more. So a bound on the new costs is one on the old.
    KeepsCosts,
    /// Each new plan lifts to an old one of the same cost. So if the new costs fall without limit, so do the old.
    AddsNoPlans,
    /// Steps mean the same in both. So what holds of the plans within a horizon carries over.
    KeepsSteps,
}

pub type Guarantees = EnumSet<Guarantee>;

pub trait Transformation: Sync {
    fn task(&self) -> &Task;

    fn guarantees(&self) -> Guarantees;

    /// The plan of the old task that a plan of the new one stands for, if there is one.
    fn lift(&self, plan: GroundPlan) -> Option<FoundPlan>;
}
