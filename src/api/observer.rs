//! What a search tells those who watch it.

use super::outcome::Outcome;
use crate::explain::Reason;
use crate::num::Rational;
use crate::plan::Plan;
use crate::search::Effort;

/// Hears of a search as it goes, perhaps on several threads. The search waits for it, so it should be
/// quick. Any `Fn(&Event) + Sync` is one.
pub trait Observer: Sync {
    /// Called for each event.
    fn notify(&self, event: &Event);
}

impl<F: Fn(&Event) + Sync> Observer for F {
    fn notify(&self, event: &Event) {
        self(event);
    }
}

/// A piece of news. Better plans and bounds come in the same order in every run; the rest is progress.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// This stage begins, and the one before it is over.
    Stage(Stage),
    /// The size of the ground task.
    #[non_exhaustive]
    Grounded {
        /// Those that can change, and on which the goal depends.
        facts: usize,
        /// Likewise.
        fluents: usize,
        /// Those that may help to reach the goal.
        actions: usize,
    },
    /// The work so far.
    Effort(Effort),
    /// LPSAT takes up a horizon.
    #[non_exhaustive]
    Trying {
        /// The horizon.
        steps: usize,
    },
    /// LPSAT has decided a horizon.
    #[non_exhaustive]
    Horizon {
        /// The horizon.
        steps: usize,
        /// Whether its formula has a solution.
        has_plan: bool,
        /// What that took.
        ticks: u64,
    },
    /// While optimizing: a valid plan that is better than all before it.
    BetterPlan(&'a Plan),
    /// While optimizing: no plan has a better value than this.
    Bound(&'a Rational),
    /// How near the search has come to the goal, for the case that it is stopped.
    Closest(&'a [Reason]),
    /// There is no plan. The explanation is still being worked out.
    Proved(&'a Outcome),
}

/// A stage of the pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Reading and checking the files.
    Parsing,
    /// From schemas to ground actions.
    Grounding,
    /// For a plan, or a proof that there is none.
    Searching,
    /// Removing needless actions.
    Tidying,
    /// Searching for better plans, and for a proof that there are none.
    Improving,
    /// Replaying the plan.
    Validating,
    /// Working out why there is no plan.
    Explaining,
}

impl Stage {
    /// In lower case, such as `grounding`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Parsing => "parsing",
            Self::Grounding => "grounding",
            Self::Searching => "searching",
            Self::Tidying => "tidying",
            Self::Improving => "improving",
            Self::Validating => "validating",
            Self::Explaining => "explaining",
        }
    }
}

impl Event<'_> {
    pub(crate) fn grounded(task: &crate::task::Task) -> Self {
        let (facts, fluents, actions) = (task.facts.len(), task.fluents.len(), task.actions.len());
        tracing::info!(facts, fluents, actions, "grounded");
        Self::Grounded { facts, fluents, actions }
    }
}
