//! The stages so far.
//!
//! A stage must end with the earlier goals restored, but only its actions up to the new goal are
//! final. The rest, its tail, proves that there is a way back; the next stage may find a better one.

use super::target::{Target, compared_to};
use crate::heuristic::Relaxation;
use crate::num::Relation;
use crate::task::Elimination;
use crate::task::{Condition, GroundPlan, Run, State, Task};

/// A tail restores at most this many goals, or each stage would grow to be the whole task.
const MOST_OWED_GOALS: usize = 4;
const ELIMINATION_TICKS: u64 = 1_000_000;

/// The actions of a stage.
pub struct Leg {
    pub runs: Vec<Run>,
    /// The state that they start in, with the values picked for `float` functions.
    pub start: State,
    pub reaches_target: bool,
}

/// Where a stage starts.
#[derive(Clone)]
pub struct Waypoint {
    pub state: State,
    pub tail: Vec<Run>,
    /// The state after the tail. The goals that hold there count as met.
    pub destination: State,
    /// Nothing is decided yet, not even the values of `float` functions.
    pub is_origin: bool,
}

pub struct Route {
    /// Each with where it started.
    stages: Vec<(Waypoint, Vec<Run>)>,
    pub here: Waypoint,
}

fn run(task: &Task, state: &mut State, run: &Run) {
    let applied = state.repeat(task, &run.occurrence, run.count);
    assert_eq!(applied, run.count, "a pattern's model is a valid sequence of actions");
}

fn after(task: &Task, start: &State, runs: &[Run]) -> State {
    start.after(task, runs).expect("a pattern's model is a valid sequence of actions")
}

impl Route {
    pub fn new(state: State) -> Self {
        Self {
            stages: Vec::new(),
            here: Waypoint { destination: state.clone(), state, tail: Vec::new(), is_origin: true },
        }
    }

    fn runs(&self) -> impl Iterator<Item = &[Run]> {
        self.stages.iter().map(|stage| &stage.1[..]).chain([&self.here.tail[..]])
    }

    pub fn action_count(&self) -> u64 {
        self.runs().map(Run::total).sum()
    }

    /// Appends a stage, and returns the ticks that it took.
    pub fn extend(
        &mut self,
        relaxation: &Relaxation,
        Leg { runs, start, reaches_target }: Leg,
        target: Target,
    ) -> u64 {
        let task = relaxation.task;
        let Target { kept: mut achieved, wanted: mut gained, fallback, .. } = target;
        if let Some(fallback) = fallback.filter(|_| !reaches_target) {
            achieved.require(fallback.closer);
            let nearest = compared_to(&after(task, &start, &runs), Relation::AtMost, &fallback.distance);
            gained = Condition { comparisons: vec![nearest], ..Condition::default() };
        }
        achieved.require(gained.clone());
        let (mut runs, ticks) = Elimination::of_sequence(task, &start, runs, &achieved, ELIMINATION_TICKS);
        let destination = after(task, &start, &runs);
        let met: Vec<_> = relaxation
            .relaxed
            .goals
            .iter()
            .map(|goal| &goal.0)
            .filter(|goal| destination.satisfies(goal))
            .collect();
        let owes_little =
            |state: &State| met.iter().filter(|goal| !state.satisfies(goal)).count() <= MOST_OWED_GOALS;
        let (mut state, mut length) = (start, 0);
        while length < runs.len() && !(state.satisfies(&gained) && owes_little(&state)) {
            run(task, &mut state, &runs[length]);
            length += 1;
        }
        let next = Waypoint { state, tail: runs.split_off(length), destination, is_origin: false };
        self.stages.push((std::mem::replace(&mut self.here, next), runs));
        ticks
    }

    /// Takes back the last `count` stages, or all if there are fewer.
    pub fn reopen(&mut self, count: usize) {
        if let Some((start, _)) = self.stages.drain(self.stages.len().saturating_sub(count)..).next() {
            self.here = start;
        }
    }

    pub fn plan(&self, task: &Task) -> GroundPlan {
        GroundPlan::sequence(
            &self.runs().flatten().cloned().collect::<Vec<_>>(),
            self.here.state.chosen(task),
        )
    }
}
