//! A member of the race: a way to search that can be paused and resumed.

use super::effort::Effort;
use super::meter::Meter;
use crate::lcnf::Optimum;
use crate::num::Rational;
use crate::task::{GroundPlan, Run, State};

/// What a member has to say after a piece of work. A member that has cut anything off (a state, a count,
/// a digit) may answer with plans, never with bounds or proofs.
#[derive(Debug)]
pub enum Answer {
    NotYet,
    Plan(GroundPlan),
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
    NoPlan,
    NoPlanWithinHorizon,
    /// No plan has fewer steps than this.
    FewestSteps(usize),
    /// What holds of the member's last plan, among those of at most `horizon` steps.
    Optimum {
        optimum: Optimum,
        horizon: usize,
    },
}

/// The best plan so far.
#[derive(Debug)]
pub struct Incumbent {
    /// The cost to beat.
    pub cost: Rational,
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

    /// A state that it has reached in which fewer than `unmet` goals fail, and how many do.
    fn closer_than(&self, _unmet: usize) -> Option<(usize, State)> {
        None
    }
}
