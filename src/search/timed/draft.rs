//! A plan with time in the making.

use crate::num::Rational;
use crate::task::{ActionId, Occurrence, State};
use crate::timed::{Move, Timetable};

/// The weight of the mean time at which actions end. It favours progress that the makespan does not show yet.
const MEAN_END_WEIGHT: f64 = 0.2;

/// A sequence of moves from the initial state, and where it has led.
#[derive(Clone)]
pub struct Draft<'g> {
    pub moves: Vec<Occurrence>,
    pub state: State,
    pub timetable: Timetable<'g>,
}

impl Draft<'_> {
    /// Adds the move if it applies and there is time for it.
    pub fn add(&mut self, occurrence: &Occurrence) -> bool {
        let task = &self.timetable.compilation.task;
        let fits = self.state.satisfies(&task.action(occurrence.action).precondition)
            && self.timetable.push(occurrence);
        let is_added = fits && self.state.apply(task, occurrence);
        self.moves.extend(is_added.then(|| occurrence.clone()));
        self.timetable.truncate(self.moves.len());
        is_added
    }

    pub fn ready_for(&self, action: ActionId) -> f64 {
        match self.timetable.compilation.moves[action.index()] {
            Move::Whole(action) | Move::Start(action) => self.timetable.ready_for(action),
            Move::End(_) | Move::Event(_) => 0.0,
        }
    }

    pub fn makespan(&self) -> Rational {
        self.timetable.ends().max().cloned().unwrap_or_default()
    }

    /// The metric as something to minimize. The events that are still to come do not count.
    pub fn cost(&self) -> Rational {
        let Some(metric) = &self.timetable.compilation.task.metric else { return self.makespan() };
        metric.oriented(self.state.evaluate(&metric.expression) + &metric.per_step * self.makespan())
    }

    pub fn score(&self) -> f64 {
        let per_time = self
            .timetable
            .compilation
            .task
            .metric
            .as_ref()
            .map_or(1.0, |metric| metric.oriented(metric.per_step.clone()).to_f64());
        let mean_end =
            self.timetable.ends().map(Rational::to_f64).sum::<f64>() / self.moves.len().max(1) as f64;
        self.cost().to_f64() + MEAN_END_WEIGHT * per_time * mean_end
    }
}
