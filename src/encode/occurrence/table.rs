//! Which variables of an occurrence formula stand for the plan.

use itertools::Itertools;

use super::builder::Value;
use super::choice::Choice;
use super::operator::{Operator, Source};
use super::sequences::Sequences;
use super::usage::Usage;
use crate::lcnf::{Lit, Model};
use crate::num::Rational;
use crate::task::{Action, ActionId, Condition, GroundPlan, Occurrence, Run, Update};
use crate::timed::{TimedAction, TimedPlan};
use crate::transform::FoundPlan;
use rustc_hash::FxHashSet;

#[derive(Clone)]
pub struct ActivitySymbol {
    pub present: Lit,
    /// Each action, with the literals that select it. Timed literals have none.
    pub alternatives: Vec<(ActionId, Vec<Lit>)>,
    /// How often it is repeated if it is present.
    pub count: Value,
    /// Without time, a plan is in the order of the ranks, and within one of them in that of the starts.
    pub rank: usize,
    pub start: Value,
    pub end: Value,
    /// The activities that must be present if it is.
    pub predecessors: Vec<usize>,
    /// It ends a phase.
    pub is_advance: bool,
}

impl ActivitySymbol {
    /// It occurs once, at the first place.
    pub fn once(present: Lit, alternatives: Vec<(ActionId, Vec<Lit>)>) -> Self {
        let (start, end, count) = (Value::default(), Value::default(), Value::constant(Rational::ONE));
        Self {
            present,
            alternatives,
            count,
            rank: 0,
            start,
            end,
            predecessors: Vec::new(),
            is_advance: false,
        }
    }

    pub(super) fn new(operators: &[Operator], choice: &Choice) -> Self {
        let alternatives = operators
            .iter()
            .enumerate()
            .filter_map(|(index, operator)| Some((operator.id()?, choice.literals_of(index).collect())));
        Self::once(choice.present, alternatives.collect())
    }

    /// The alternative that occurs in the model.
    pub fn chosen(&self, model: &Model) -> Option<&(ActionId, Vec<Lit>)> {
        if !model.is_true(self.present) {
            return None;
        }
        self.alternatives
            .iter()
            .find(|alternative| alternative.1.iter().all(|&literal| model.is_true(literal)))
    }
}

/// Turns models into plans.
pub struct Decoder<'t> {
    source: Source<'t>,
    sequences: Sequences,
    usage: Usage,
}

impl<'t> Decoder<'t> {
    pub fn new(source: Source<'t>) -> Self {
        let (task, timed) = (source.task(), source.timed());
        let usage = Usage::of(task, &task.goal, timed.is_some());
        let sequences =
            timed.and_then(|timed| Some(Sequences::of(timed, &source.operators().ok()?, &usage.borrowing)));
        Self { source, sequences: sequences.unwrap_or_default(), usage }
    }

    /// Drops the actions that make nothing true which the rest of the plan reads, and change no fluent for the better.
    fn drop_needless(&self, entries: &mut Vec<TimedAction>) {
        let (task, borrowing) = (self.source.task(), &self.usage.borrowing);
        let mut count = usize::MAX;
        while entries.len() < std::mem::replace(&mut count, entries.len()) {
            let mut read = FxHashSet::default();
            let phases = entries.iter().flat_map(|entry| task.action(entry.occurrence.action).phases());
            for phase in phases {
                read.extend(
                    phase.conditions().flat_map(Condition::parts).flat_map(|part| &part.facts).copied(),
                );
                read.extend(
                    phase
                        .effects
                        .iter()
                        .flat_map(|effect| effect.condition.parts())
                        .flat_map(|part| &part.facts)
                        .map(|&need| !need),
                );
            }
            entries.retain(|entry| {
                let action = task.action(entry.occurrence.action);
                let mut made =
                    action.phases().flat_map(|phase| &phase.effects).flat_map(|effect| &effect.facts);
                let helps = |phase: &Action, update: &Update| {
                    let change = action.borrows(update.fluent).filter(|_| borrowing.is_pool(update.fluent));
                    change
                        .or(phase.constant_change(update.fluent))
                        .is_none_or(|change| self.usage.may_help(update.fluent, change))
                };
                made.any(|&made| {
                    !borrowing.is_lock(made) && (read.contains(&made) || self.usage.is_goal(made))
                }) || action.phases().any(|phase| phase.updates().any(|update| helps(phase, update)))
            });
        }
    }

    pub fn decode(&self, activities: &[ActivitySymbol], model: &Model) -> FoundPlan {
        let chosen = activities.iter().filter_map(|activity| {
            Some((
                activity.rank,
                model.evaluate(&activity.start),
                activity.chosen(model)?.0,
                model.evaluate(&activity.count),
            ))
        });
        let Some(timed) = self.source.timed() else {
            let run = |(_, _, action, count): (_, _, _, Rational)| Run {
                occurrence: Occurrence::of(action),
                count: count.to_i64().unwrap_or(0).max(0) as u64,
            };
            return FoundPlan::Steps(GroundPlan::sequence(
                &chosen.sorted().map(run).collect_vec(),
                Vec::new(),
            ));
        };
        let entry = |(_, start, action, _)| {
            let length =
                timed.task.action(action).durative.as_ref().and_then(|durative| durative.length.clone());
            TimedAction { occurrence: Occurrence::of(action), start, duration: length.unwrap_or_default() }
        };
        let mut plan = TimedPlan { entries: chosen.map(entry).collect(), ..TimedPlan::default() };
        self.drop_needless(&mut plan.entries);
        self.sequences.connect(timed, &mut plan);
        plan.entries.sort_by(|one, other| one.start.cmp(&other.start));
        FoundPlan::Timed(plan)
    }
}
