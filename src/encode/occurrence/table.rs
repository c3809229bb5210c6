//! Which variables of an occurrence formula stand for the plan.

use itertools::Itertools;

use super::builder::Value;
use super::choice::Choice;
use super::operator::{Operator, Source};
use super::sequences::Sequences;
use crate::lcnf::{Lit, Model};
use crate::num::Rational;
use crate::task::{ActionId, GroundPlan, Occurrence, Run};
use crate::timed::{Borrowing, TimedAction, TimedPlan};
use crate::transform::FoundPlan;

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
    /// It ends a phase.
    pub is_advance: bool,
}

impl ActivitySymbol {
    /// It occurs once, at the first place.
    pub fn once(present: Lit, alternatives: Vec<(ActionId, Vec<Lit>)>) -> Self {
        let (start, end, count) = (Value::default(), Value::default(), Value::constant(Rational::ONE));
        Self { present, alternatives, count, rank: 0, start, end, is_advance: false }
    }

    pub(super) fn new(operators: &[Operator], choice: &Choice) -> Self {
        let alternatives = operators.iter().enumerate().filter_map(|(index, operator)| Some((operator.id()?, choice.literals_of(index).collect())));
        Self::once(choice.present, alternatives.collect())
    }

    /// The alternative that occurs in the model.
    pub fn chosen(&self, model: &Model) -> Option<&(ActionId, Vec<Lit>)> {
        if !model.is_true(self.present) {
            return None;
        }
        self.alternatives.iter().find(|alternative| alternative.1.iter().all(|&literal| model.is_true(literal)))
    }
}

/// Turns models into plans.
pub struct Decoder<'t> {
    source: Source<'t>,
    sequences: Sequences,
}

impl<'t> Decoder<'t> {
    pub fn new(source: Source<'t>) -> Self {
        let sequences = source.timed().zip(source.operators().ok()).map(|(timed, operators)| Sequences::of(timed, &operators, &Borrowing::of(timed.task)));
        Self { source, sequences: sequences.unwrap_or_default() }
    }

    pub fn decode(&self, activities: &[ActivitySymbol], model: &Model) -> FoundPlan {
        let chosen = activities.iter().filter_map(|activity| {
            Some((activity.rank, model.evaluate(&activity.start), activity.chosen(model)?.0, model.evaluate(&activity.count)))
        });
        let Some(timed) = self.source.timed() else {
            let run = |(_, _, action, count): (_, _, _, Rational)| Run { occurrence: Occurrence::of(action), count: count.to_i64().unwrap_or(0).max(0) as u64 };
            return FoundPlan::Steps(GroundPlan::sequence(&chosen.sorted().map(run).collect_vec(), Vec::new()));
        };
        let entry = |(_, start, action, _)| {
            let length = timed.task.action(action).durative.as_ref().and_then(|durative| durative.length.clone());
            TimedAction { occurrence: Occurrence::of(action), start, duration: length.unwrap_or_default() }
        };
        let mut plan = TimedPlan { entries: chosen.map(entry).collect(), ..TimedPlan::default() };
        self.sequences.connect(timed, &mut plan);
        plan.entries.sort_by(|one, other| one.start.cmp(&other.start));
        FoundPlan::Timed(plan)
    }
}
