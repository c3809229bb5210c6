//! A member of the race: a way to search that can be paused and resumed.

use super::effort::Effort;
use super::meter::Meter;
use crate::lcnf::Optimum;
use crate::num::Rational;
use crate::task::{FactId, FluentId, GroundPlan, State, StateVariable};
use crate::transform::FoundPlan;

/// What a member has to say after a piece of work. It speaks of the task that it was given. A member that has cut
/// anything off (a state, a count, a digit) may answer with plans, never with bounds or proofs.
#[derive(Debug)]
pub enum Answer {
    NotYet,
    Plan(FoundPlan),
    /// No plan costs less.
    Bound(Rational),
    Proof(Proof),
    /// It has nothing left to try. This proves nothing.
    GivesUp,
    /// It would go on but for this. That proves nothing either.
    HitsLimit(Limit),
}

impl Answer {
    pub fn plan(plan: GroundPlan) -> Self {
        Self::Plan(FoundPlan::Steps(plan))
    }
}

/// If members have hit several, the user is told of the last in this order, since more memory would not help then.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Limit {
    Memory,
    /// The plans that it finds have too many actions to write down.
    PlanLength,
    /// A value has too many digits.
    Digits,
}

/// Each holds in the steps of the member's semantics.
#[derive(Debug)]
pub enum Proof {
    /// Of any length.
    NoPlan(Cause),
    NoPlanWithinHorizon,
    /// There are plans cheaper than any bound.
    Unbounded,
    /// No plan has fewer steps than this.
    FewestSteps(usize),
    /// What holds of the member's last plan, among those of at most `horizon` steps.
    Optimum {
        optimum: Optimum,
        horizon: usize,
    },
}

/// How it was shown that there is no plan.
#[derive(Debug)]
pub enum Cause {
    /// By the relaxed graph, the invariants, or a formula that no sequence of actions satisfies.
    Analysis,
    /// By a search through all states that could lead to the goal.
    Exhaustion { states: usize },
    /// By a search through all states and all times at which they can be reached.
    Timing { zones: usize },
    /// By the state equation.
    Counting(Imbalance),
    /// By an occurrence formula that has all plans.
    Occurrences,
    /// The goals need one of these places, and the fluent with each does not last to it.
    OutOfRange(Vec<(FactId, FluentId)>),
}

/// What no numbers of uses of the actions add up to.
#[derive(Debug)]
pub enum Imbalance {
    /// The changes that the goal asks of these, not even modulo 2.
    Parity(Vec<StateVariable>),
    /// The goal, with each of these ending within its range.
    Sum(Vec<StateVariable>),
}

/// A valid plan of the race's task, with time or without, and its metric as something to minimize.
#[derive(Clone, Debug)]
pub struct Solution {
    pub plan: FoundPlan,
    pub cost: Rational,
}

impl Solution {
    /// The plan, unless the task has time.
    pub fn without_time(&self) -> Option<&GroundPlan> {
        match &self.plan {
            FoundPlan::Steps(plan) => Some(plan),
            FoundPlan::Timed(_) => None,
        }
    }
}

/// Progress, for those who watch. Nothing depends on it.
#[derive(Debug)]
pub enum Note {
    Trying {
        steps: usize,
    },
    Horizon {
        steps: usize,
        has_plan: bool,
        ticks: u64,
    },
    Effort(Effort),
    /// A reachable state that meets more goals than any before.
    Closest(State),
}

/// What a member has at hand while it works.
pub struct Turn<'a> {
    /// Holds the slice of ticks.
    pub meter: &'a mut Meter,
    /// The best solution so far, whoever has found it. `None` in a race for the first.
    pub best: Option<&'a Solution>,
    pub report: &'a (dyn Fn(Note) + Sync),
}

/// What a member does depends only on its task, its seed and its turns, never on a clock.
pub trait Member: Send {
    /// Does one piece of work, and charges it to the meter.
    fn work(&mut self, turn: &mut Turn) -> Answer;

    fn effort(&self) -> Effort;

    /// Whether it has found the task to be of the kind that it is made for. It then has its boost all the time.
    fn is_at_home(&self) -> bool {
        false
    }

    /// A plan that it has found and holds back, for the case that the race is cut short.
    fn held_plan(&self) -> Option<GroundPlan> {
        None
    }

    /// The fewest goals that fail in any state that it has reached, if it goes from state to state.
    fn fewest_unmet(&self) -> Option<usize> {
        None
    }

    /// That state.
    fn closest(&self) -> Option<State> {
        None
    }
}
