//! What all parts of one formula share.

use super::groups::Group;
use super::operator::{Operator, Source};
use super::sequences::Sequences;
use super::settings::{Settings, Unfit};
use super::usage::Usage;
use crate::task::{Condition, Task};
use crate::timed::TimedTask;

pub struct Context<'t> {
    pub task: &'t Task,
    pub timed: Option<&'t TimedTask<'t>>,
    pub goal: Condition,
    pub settings: Settings,
    pub usage: Usage,
    pub sequences: Sequences,
    /// Without those that only move a variable of `sequences`.
    pub operators: Vec<Operator<'t>>,
}

impl<'t> Context<'t> {
    pub fn new(source: Source<'t>, goal: &Condition, settings: Settings) -> Result<Self, Unfit> {
        let (task, timed, mut operators) = (source.task(), source.timed(), source.operators()?);
        let usage = Usage::of(task, goal, timed.is_some());
        if settings.optimizes && usage.cost_per_time.is_negative() {
            return Err(Unfit::Construct("a metric that gains by time"));
        }
        let sequences =
            timed.map(|timed| Sequences::of(timed, &operators, &usage.borrowing)).unwrap_or_default();
        operators.retain(|&operator| !sequences.is_moved_by(operator));
        Ok(Self { task, timed, goal: goal.clone(), settings, usage, sequences, operators })
    }

    /// Fails if a group has no bound, and the settings ask for that.
    pub fn require_bounds(&self, groups: &[Group]) -> Result<(), Unfit> {
        let unbounded = groups.iter().find(|group| group.bound.is_none() && self.settings.needs_bounds);
        unbounded
            .and_then(|group| group.operators[0].id())
            .map_or(Ok(()), |action| Err(Unfit::Unbounded(self.task.action_name(action))))
    }
}
