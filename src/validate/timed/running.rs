//! The actions that are under way between two time points: their continuous effects and `over all` conditions.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow::Continue;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::access::Access;
use crate::num::Rational;
use crate::pddl::{Condition, ConditionKind, GroundAtom, Mention, Mentions, Model, Origin, Phase};
use crate::plan::Call;
use crate::validate::evaluate::Evaluator;
use crate::validate::fault::{Fault, Reason};
use crate::validate::outcome::{NewValue, Outcome};
use crate::validate::replay::{blame, with_reasons};
use crate::validate::state::{Journal, State};

#[derive(Default)]
struct Instance {
    /// Those that its start has made true, and those that have been true ever since.
    memos: Vec<GroundAtom>,
    lasting_memos: Option<Vec<GroundAtom>>,
}

pub struct Running<'a> {
    model: &'a Model,
    mentions: &'a Mentions<'a>,
    calls: &'a [&'a Call],
    now: Rational,
    /// These are all by position in `calls`.
    instances: BTreeMap<usize, Instance>,
    rates: BTreeMap<usize, Outcome>,
    watchers: FxHashMap<Mention, Vec<usize>>,
    /// Those that have begun, or watch something that has changed, since they were last looked at.
    stirred: BTreeSet<usize>,
}

impl<'a> Running<'a> {
    pub fn new(model: &'a Model, mentions: &'a Mentions<'a>, calls: &'a [&'a Call]) -> Self {
        let (now, instances, rates, watchers, stirred) = Default::default();
        Self { model, mentions, calls, now, instances, rates, watchers, stirred }
    }

    fn fault(&self, index: usize, what: &str, reasons: Vec<Reason>) -> Box<Fault> {
        with_reasons(self.model, *blame(self.model, self.calls[index], what), reasons)
    }

    fn take_memos(&self, outcome: &mut Outcome) -> Vec<GroundAtom> {
        let memos = outcome.facts.extract_if(.., |fact, _| self.model.origin(fact.symbol) == Origin::Memo);
        memos.map(|memo| memo.0).collect()
    }

    /// Takes note of a start with this outcome. An action that takes no time needs its `over all` conditions now.
    pub fn begin(
        &mut self,
        state: &State,
        index: usize,
        mut outcome: Outcome,
    ) -> Result<Outcome, Box<Fault>> {
        let call = self.calls[index];
        let Some(duration) = &call.duration else { return Ok(outcome) };
        self.instances.insert(index, Instance { memos: self.take_memos(&mut outcome), lasting_memos: None });
        if duration.is_zero() {
            self.refresh(state, index)?;
            self.check(state, index, &self.now)?;
        }
        self.stirred.insert(index);
        self.mentions.of(call.schema(self.model), &call.objects, Phase::During, &mut |mention, usage| {
            self.watchers
                .entry(mention)
                .or_default()
                .extend((usage.access == Access::Reads).then_some(index));
        });
        Ok(outcome)
    }

    pub fn end(&mut self, state: &mut State, index: usize) -> Result<Outcome, Box<Fault>> {
        let (call, Instance { mut memos, lasting_memos }) =
            (self.calls[index], self.instances.remove(&index).unwrap_or_default());
        self.rates.remove(&index);
        self.stirred.remove(&index);
        memos.extend(lasting_memos.into_iter().flatten());
        state.facts.extend(memos.iter().cloned());
        let (condition, effects) = call.schema(self.model).phase(Phase::End);
        let outcome = Evaluator::new(self.model, state, Some(call)).perform(condition, effects);
        for memo in memos.iter() {
            state.facts.remove(memo);
        }
        let mut outcome = outcome.map_err(|reasons| self.fault(index, "cannot end", reasons))?;
        self.take_memos(&mut outcome);
        Ok(outcome)
    }

    pub fn notice(&mut self, changes: &Journal) {
        let facts = changes.facts.keys().cloned().map(Mention::Fact);
        for mention in facts.chain(changes.values.keys().cloned().map(Mention::Fluent)) {
            if let Some(watchers) = self.watchers.get_mut(&mention) {
                watchers.retain(|watcher| self.instances.contains_key(watcher));
                self.stirred.extend(&*watchers);
            }
        }
    }

    /// Works out the rates of an action, and which of its memos last.
    fn refresh(&mut self, state: &State, index: usize) -> Result<(), Box<Fault>> {
        let (call, always) = (self.calls[index], Condition::default());
        let outcome = Evaluator::new(self.model, state, Some(call))
            .perform(&always, call.schema(self.model).phase(Phase::During).1);
        let mut outcome = outcome.map_err(|reasons| self.fault(index, "cannot go on", reasons))?;
        let holding = self.take_memos(&mut outcome);
        let lasting =
            self.instances.entry(index).or_default().lasting_memos.get_or_insert_with(|| holding.clone());
        lasting.retain(|memo| holding.contains(memo));
        if !outcome.values.is_empty() {
            self.rates.insert(index, outcome);
        }
        Ok(())
    }

    fn check(&self, state: &State, index: usize, time: &Rational) -> Result<(), Box<Fault>> {
        let invariant = self.calls[index].schema(self.model).phase(Phase::During).0;
        let mut evaluator = Evaluator::new(self.model, state, Some(self.calls[index]));
        if evaluator.truth(invariant) == Some(true) {
            return Ok(());
        }
        let fault =
            self.fault(index, "is under way, but its `over all` condition fails", evaluator.unmet(invariant));
        Err(Box::new(Fault { time: Some(time.clone()), ..*fault }))
    }

    /// Lets time pass up to the next time point. `journal` gets what flows.
    pub fn advance(
        &mut self,
        state: &mut State,
        next: &Rational,
        journal: &mut Journal,
    ) -> Result<(), Box<Fault>> {
        let stirred = std::mem::take(&mut self.stirred);
        stirred.iter().try_for_each(|&index| self.refresh(state, index))?;
        if self.rates.is_empty() {
            stirred.iter().try_for_each(|&index| self.check(state, index, &self.now))?;
        } else {
            self.instances.keys().try_for_each(|&index| self.check_while_flowing(state, index, next))?;
            self.flow(state, next, journal);
            self.notice(journal);
        }
        self.now = next.clone();
        Ok(())
    }

    fn flow(&self, state: &mut State, until: &Rational, journal: &mut Journal) {
        for (fluent, rate) in self.rates.values().flat_map(|rates| &rates.values) {
            let (NewValue::Influence(rate) | NewValue::Set(rate)) = rate;
            let change = (fluent.clone(), NewValue::Influence(rate * &(until - &self.now)));
            state.apply(&Outcome { values: [change].into_iter().collect(), ..Outcome::default() }, journal);
        }
    }

    fn at<T>(&self, state: &mut State, time: &Rational, look: impl FnOnce(&State) -> T) -> T {
        let mut journal = Journal::default();
        self.flow(state, time, &mut journal);
        let seen = look(state);
        state.undo(journal);
        seen
    }

    /// A comparison changes its truth only where its two sides cross, so it is enough to look at those times,
    /// and at one between each two of them.
    fn check_while_flowing(
        &self,
        state: &mut State,
        index: usize,
        next: &Rational,
    ) -> Result<(), Box<Fault>> {
        let call = self.calls[index];
        let [first, last] = [&self.now, next].map(|time| {
            self.at(state, time, |state| {
                let mut gaps = Vec::new();
                gather_gaps(
                    &mut Evaluator::new(self.model, state, Some(call)),
                    call.schema(self.model).phase(Phase::During).0,
                    &mut gaps,
                );
                gaps
            })
        });
        let crossing = |(first, last): (&Rational, &Rational)| {
            (first * last)
                .is_negative()
                .then(|| &self.now + &((next - &self.now) * (first / &(first - last))))
        };
        let crossings = first.iter().zip(&last).filter_map(crossing).sorted();
        let times = [self.now.clone()].into_iter().chain(crossings).chain([next.clone()]).collect_vec();
        let middles = times.iter().tuple_windows().map(|(one, other)| (one + other) / Rational::from(2));
        let start = call.time.clone().unwrap_or_default();
        let end = &start + &call.duration.clone().unwrap_or_default();
        let mut within =
            times.iter().cloned().interleave(middles).filter(|time| start < *time && *time < end);
        within.try_for_each(|time| self.at(state, &time, |state| self.check(state, index, &time)))
    }
}

/// The difference between the sides of each comparison.
fn gather_gaps(evaluator: &mut Evaluator, condition: &Condition, gaps: &mut Vec<Rational>) {
    match &condition.kind {
        ConditionKind::Compare(_, left, right) => {
            gaps.extend(evaluator.value(left).zip(evaluator.value(right)).map(|(left, right)| left - right));
        }
        ConditionKind::Not(inner) => gather_gaps(evaluator, inner, gaps),
        ConditionKind::And(parts) | ConditionKind::Or(parts) => {
            for part in parts.iter() {
                gather_gaps(evaluator, part, gaps);
            }
        }
        ConditionKind::Forall(slots, body) | ConditionKind::Exists(slots, body) => {
            _ = evaluator.each_binding::<()>(slots, &[], &mut |bound| {
                gather_gaps(bound, body, gaps);
                Continue(())
            });
        }
        ConditionKind::Atom(_) | ConditionKind::Equal(..) => {}
    }
}
