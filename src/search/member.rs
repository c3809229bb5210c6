//! A member of the race: a way to search that can be paused and resumed.

use super::effort::Effort;
use super::meter::Meter;
use crate::lcnf::Optimum;
use crate::num::Rational;
use crate::task::{GroundPlan, Run, State, StateVariable, Task};
use crate::timed::TimedPlan;

/// What a member has to say after a piece of work. A member that has cut anything off (a state, a count,
/// a digit) may answer with plans, never with bounds or proofs.
#[derive(Debug)]
pub enum Answer {
    NotYet,
    Plan(GroundPlan),
    /// A plan of a task with time.
    Schedule(Box<TimedPlan>),
    /// No plan costs less.
    Bound(Rational),
    Proof(Proof),
    /// It has nothing left to try, or no memory to try it in. This proves nothing.
    GivesUp,
}

/// Each holds of the ground task, in the steps of the member's semantics.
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
}

/// What no numbers of uses of the actions add up to.
#[derive(Debug)]
pub enum Imbalance {
    /// The changes that the goal asks of these, not even modulo 2.
    Parity(Vec<StateVariable>),
    /// The goal, with each of these ending within its range.
    Sum(Vec<StateVariable>),
}

/// The best plan so far.
#[derive(Debug)]
pub struct Incumbent {
    /// The cost to beat.
    pub cost: Rational,
    /// The initial state, with the values of its `float` functions.
    pub start: State,
    pub runs: Vec<Run>,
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
    pub to_beat: Option<&'a Incumbent>,
    pub report: &'a (dyn Fn(Note) + Sync),
}

/// What a member does depends only on its task, its seed and its turns, never on a clock.
pub trait Member: Send {
    fn name(&self) -> &'static str;

    /// Does one piece of work, and charges it to the meter.
    fn work(&mut self, turn: &mut Turn) -> Answer;

    fn effort(&self) -> Effort;

    /// The fewest goals that fail in any state that it has reached, if it goes from state to state.
    fn fewest_unmet(&self) -> Option<usize> {
        None
    }

    /// That state.
    fn closest(&self) -> Option<State> {
        None
    }
}

impl Incumbent {
    /// Other runs from the same start, with their cost, if they are a plan.
    pub fn priced(&self, task: &Task, runs: Vec<Run>) -> Option<(Vec<Run>, Rational)> {
        let end = self.start.after(task, &runs).filter(|end| end.satisfies(&task.goal))?;
        Some((Run::join(runs), task.cost(&end)))
    }
}
