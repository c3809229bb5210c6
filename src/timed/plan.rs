//! A plan of a ground task with time.

use super::task::TimedTask;
use crate::num::Rational;
use crate::task::{ActionId, FluentId, Occurrence};

/// What a search without time adds to a plan with time, by one of its actions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Move {
    /// An action from its start to its end, or one without a duration.
    Whole(ActionId),
    Start(ActionId),
    End(ActionId),
    /// The timed literals at this position of [`TimedTask::events`].
    Event(usize),
}

impl Move {
    pub fn action(self) -> Option<ActionId> {
        match self {
            Self::Whole(action) | Self::Start(action) | Self::End(action) => Some(action),
            Self::Event(_) => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct TimedAction {
    pub occurrence: Occurrence,
    pub start: Rational,
    /// 0 for an action without one.
    pub duration: Rational,
}

#[derive(Clone, Debug, Default)]
pub struct TimedPlan {
    pub entries: Vec<TimedAction>,
    /// The values picked for `float` functions.
    pub chosen: Vec<(FluentId, Rational)>,
    /// The moves that it was scheduled from, if it was.
    pub sequence: Option<Vec<Move>>,
}

impl TimedPlan {
    pub fn makespan(&self) -> Rational {
        self.entries.iter().map(|entry| &entry.start + &entry.duration).max().unwrap_or_default()
    }

    /// Its sequence, or else its happenings in the order of their times.
    pub fn moves(&self, timed: &TimedTask) -> Vec<Move> {
        if let Some(sequence) = &self.sequence {
            return sequence.clone();
        }
        // At one time, ends come before timed literals and starts after them, as `over all` conditions ask.
        let mut happenings = Vec::new();
        for TimedAction { occurrence, start, duration } in &self.entries {
            if duration.is_zero() {
                happenings.push((start.clone(), 2, Move::Whole(occurrence.action)));
            } else {
                happenings.push((start.clone(), 2, Move::Start(occurrence.action)));
                happenings.push((start + duration, 0, Move::End(occurrence.action)));
            }
        }
        for (position, event) in timed.events.iter().enumerate() {
            happenings.push((event.time.clone(), 1, Move::Event(position)));
        }
        happenings.sort_by(|one, other| (&one.0, one.1).cmp(&(&other.0, other.1)));
        happenings.into_iter().map(|happening| happening.2).collect()
    }
}
