//! What all parts of one formula share.

use super::operator::{Operator, Source};
use super::sequences::Sequences;
use super::settings::{Settings, Unfit};
use super::usage::Usage;
use crate::task::{Condition, Task};
use crate::timed::TimedTask;

pub struct Context<'t> {
    pub task: &'t Task,
    pub timed: Option<&'t TimedTask<'t>>,
    pub goal: &'t Condition,
    pub settings: Settings<'t>,
    pub usage: Usage,
    pub sequences: Sequences,
    /// Without those that only move a variable of `sequences`.
    pub operators: Vec<Operator<'t>>,
}

impl<'t> Context<'t> {
    pub fn new(source: Source<'t>, settings: Settings<'t>) -> Result<Self, Unfit> {
        let (task, timed, mut operators) = (source.task(), source.timed(), source.operators()?);
        let goal = settings.goal.unwrap_or(&task.goal);
        let usage = Usage::of(task, goal, timed.is_some());
        if settings.optimizes && usage.cost_per_time.is_negative() {
            return Err(Unfit::Construct("a metric that gains by time"));
        }
        let sequences = timed.map(|timed| Sequences::of(timed, &operators, &usage.borrowing)).unwrap_or_default();
        operators.retain(|&operator| !sequences.is_moved_by(operator));
        Ok(Self { task, timed, goal, settings, usage, sequences, operators })
    }

    pub fn unbounded(&self, operator: Operator) -> Unfit {
        Unfit::Unbounded(self.task.action_name(operator.id().expect("timed literals occur once")))
    }
}
