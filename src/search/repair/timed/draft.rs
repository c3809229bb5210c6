//! A plan with time in the making.

use crate::num::Rational;
use crate::task::Elimination;
use crate::task::{ActionId, Condition, Metric, Occurrence, Run, State, Task};
use crate::timed::Move;
use crate::transform::{Compilation, Timetable};

/// The weight of the end times of the actions, summed and divided by the number of moves. It favours progress that the makespan does not show yet.
const MEAN_END_WEIGHT: f64 = 0.2;
/// Elimination is quadratic, and a round should stay within a few hundredths of a second.
const ELIMINATION_TICKS: u64 = 3_000_000;

/// A sequence of actions of a compilation from its initial state, where it has led, and when.
#[derive(Clone)]
pub struct Draft<'g> {
    pub moves: Vec<Occurrence>,
    pub state: State,
    pub timetable: Timetable<'g>,
}

impl<'g> Draft<'g> {
    pub fn empty(compilation: &'g Compilation<'g>) -> Self {
        let state = compilation.task.initial.clone();
        Self { moves: Vec::new(), timetable: Timetable::new(compilation, state.clone()), state }
    }

    pub fn task(&self) -> &'g Task {
        &self.timetable.compilation.task
    }

    /// Adds the move if it applies and there is time for it.
    pub fn add(&mut self, occurrence: &Occurrence) -> bool {
        let task = self.task();
        let fits = self.state.satisfies(&task.action(occurrence.action).precondition)
            && self.timetable.push(occurrence);
        if fits {
            self.state.apply(task, occurrence);
            self.moves.push(occurrence.clone());
        }
        fits
    }

    /// A new draft of those of the moves that work. Adds its work to `ticks`.
    pub fn replay<'o>(&self, moves: impl IntoIterator<Item = &'o Occurrence>, ticks: &mut u64) -> Self {
        let mut draft = Self::empty(self.timetable.compilation);
        for occurrence in moves {
            draft.add(occurrence);
        }
        *ticks += draft.timetable.ticks() + 20 * draft.moves.len() as u64;
        draft
    }

    /// The draft without the moves that `goal` does not need. Adds its work to `ticks`.
    pub fn reduced_to(&self, goal: &Condition, ticks: &mut u64) -> Self {
        let task = self.task();
        let runs =
            self.moves.iter().map(|occurrence| Run { occurrence: occurrence.clone(), count: 1 }).collect();
        let (runs, spent) = Elimination::of_sequence(task, &task.initial, runs, goal, ELIMINATION_TICKS);
        *ticks += spent;
        self.replay(&Run::expand(&runs).collect::<Vec<_>>(), ticks)
    }

    pub fn is_complete(&self) -> bool {
        self.state.satisfies(&self.task().goal)
    }

    /// Roughly when the move could be made, if it were the next.
    pub fn ready_for(&self, action: ActionId) -> f64 {
        match self.timetable.compilation.moves[action.index()] {
            Move::Whole(action) | Move::Start(action) => self.timetable.ready_for(action),
            Move::End(_) | Move::Event(_) => 0.0,
        }
    }

    /// By move: when the action that it starts ends, or 0 if it starts none.
    pub fn end_times(&self) -> Vec<f64> {
        let mut ends = self.timetable.ends();
        let end_of =
            |occurrence: &Occurrence| match self.timetable.compilation.moves[occurrence.action.index()] {
                Move::Whole(_) | Move::Start(_) => ends.next().map_or(0.0, Rational::to_f64),
                Move::End(_) | Move::Event(_) => 0.0,
            };
        self.moves.iter().map(end_of).collect()
    }

    pub fn makespan(&self) -> Rational {
        self.timetable.ends().max().cloned().unwrap_or_default()
    }

    /// What a unit of time adds to the cost.
    pub fn cost_per_time(&self) -> Rational {
        self.task().metric.as_ref().map_or(Rational::ONE, Metric::cost_per_time)
    }

    /// The metric as something to minimize, once the timed literals that are still to come have passed.
    pub fn cost(&self) -> Rational {
        let Some(metric) = &self.task().metric else { return self.makespan() };
        let mut end = self.state.clone();
        for event in &self.timetable.compilation.timed.events[self.timetable.passed_events()..] {
            end.perform(self.task(), &event.action);
        }
        metric.oriented(end.evaluate(&metric.expression) + &metric.per_step * self.makespan())
    }

    /// The cost, and a little more for actions that end late.
    pub fn score(&self) -> f64 {
        let mean_end =
            self.timetable.ends().map(Rational::to_f64).sum::<f64>() / self.moves.len().max(1) as f64;
        self.cost().to_f64() + MEAN_END_WEIGHT * self.cost_per_time().to_f64() * mean_end
    }
}
