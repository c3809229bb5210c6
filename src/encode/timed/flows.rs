//! What goes on between two time points: continuous effects, and `over all` conditions.
//!
//! Values move along a line. So a conjunction holds strictly between the points if it holds halfway, and holds
//! at both with `<=` in place of `<`.

use super::TimedEncoding;
use super::gates::{Time, any, compare};
use crate::encode::clausify::Clausify;
use crate::lcnf::{Formula, Lit, Sort};
use crate::num::{Linear, Rational, Relation};
use crate::task::{Comparison, Condition};

impl TimedEncoding<'_> {
    /// Moves the state on to just before the new point. Returns, by track and instance, whether it ends there.
    pub(super) fn let_time_pass(&mut self, formula: &mut Formula) -> Vec<Vec<Lit>> {
        let endings = self.new_endings(formula);
        let running: Vec<_> = self
            .tracks
            .iter()
            .map(|track| any(formula, track.instances.iter().map(|instance| instance.is_open), "running"))
            .collect();
        let first = self.steps.now.values.clone();
        let Some(last) = self.values_after_flows(formula) else {
            self.require_invariants(formula, running.into_iter().enumerate(), false);
            return endings;
        };
        // An instance that is under way on both sides of a point needs the condition itself there.
        let [earlier, later] = [true, false].map(|is_earlier| {
            let mut guards = Vec::new();
            for (index, (track, endings)) in self.tracks.iter().zip(&endings).enumerate() {
                for (instance, &ends) in track.instances.iter().zip(endings) {
                    let is_excused =
                        if is_earlier { Lit::constant(instance.since + 2 == self.horizon()) } else { ends };
                    guards.push((index, !any(formula, [!instance.is_open, is_excused], "excused")));
                }
            }
            guards
        });
        let halfway = first
            .iter()
            .zip(&last)
            .map(|(first, last)| (first + last).scaled(&Rational::fraction(1, 2)))
            .collect();
        let all = || running.iter().copied().enumerate();
        for (values, within) in [(first, earlier), (halfway, all().collect()), (last, later)] {
            self.steps.now.values = values;
            self.steps.now.tests.clear();
            self.require_invariants(formula, all(), true);
            self.require_invariants(formula, within.into_iter(), false);
        }
        endings
    }

    fn require_invariants(
        &mut self,
        formula: &mut Formula,
        guards: impl Iterator<Item = (usize, Lit)>,
        is_closure: bool,
    ) {
        let closed = |test: &Comparison| Comparison {
            relation: if test.relation == Relation::Less { Relation::AtMost } else { test.relation },
            ..test.clone()
        };
        for (track, guard) in guards.filter(|entry| entry.1 != Lit::FALSE) {
            let invariant = &self.tracks[track].durative.during.precondition;
            let closure = is_closure.then(|| Condition {
                comparisons: invariant.comparisons.iter().map(closed).collect(),
                ..Condition::default()
            });
            self.steps.now.require(formula, guard, closure.as_ref().unwrap_or(invariant));
        }
    }

    /// `None` if nothing can flow. Each instance has a real for how long it flows: the whole time, or 0.
    fn values_after_flows(&self, formula: &mut Formula) -> Option<Vec<Time>> {
        let [.., before, now] = &self.times[..] else { return None };
        let mut values = None;
        for track in self.tracks.iter().filter(|track| track.durative.during.updates().next().is_some()) {
            for instance in &track.instances {
                let number = formula.sorts().len();
                let span = Linear::variable(formula.new_numeric(Sort::Real, || format!("flowing-{number}")));
                for (guard, length) in
                    [(instance.is_open, now - before), (!instance.is_open, Time::default())]
                {
                    let lasts = compare(formula, &span, Relation::Equal, &length, "flows");
                    formula.add_clause([!guard, lasts]);
                }
                for rate in track.durative.during.updates() {
                    let value: &mut Time =
                        &mut values.get_or_insert_with(|| self.steps.now.values.clone())[rate.fluent.index()];
                    *value = value.plus_scaled(&span, &rate.value.constant);
                }
            }
        }
        values
    }
}
