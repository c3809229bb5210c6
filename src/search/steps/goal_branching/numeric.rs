//! Support for comparisons: choose an action that moves a failing one the right way.
//!
//! Whether a comparison fails is judged by a forecast of the values under the actions chosen so far
//! and no others. That is only advice, so floating point is good enough.

use super::GoalBranching;
use crate::encode::{StepEncoding, Switch};
use crate::lpsat::Assignment;
use crate::num::Relation;
use crate::task::{Comparison, Expression, FluentKind, Update, UpdateKind};

const TOLERANCE: f64 = 1e-9;

/// The value of each fluent at each time from 0, as far as it has been asked for. A value that the
/// solver picks is NaN, and so is all that depends on one.
#[derive(Default)]
pub struct Forecast {
    values: Vec<Vec<f64>>,
    known: usize,
}

impl Forecast {
    pub fn clear(&mut self) {
        self.known = self.known.min(1);
    }

    fn extend_to(&mut self, time: usize, encoding: &StepEncoding, assignment: &mut Assignment) {
        let analysis = &encoding.analysis;
        self.values.resize(self.values.len().max(time + 1), Vec::new());
        if self.known == 0 {
            let fluents = analysis.task.fluents.iter().zip(&analysis.task.initial.values);
            self.values[0].extend(fluents.map(|(fluent, value)| match fluent.kind {
                FluentKind::Changing => value.to_f64(),
                FluentKind::Chosen | FluentKind::Parameter => f64::NAN,
            }));
            self.known = 1;
        }
        while self.known <= time {
            let (earlier, later) = self.values.split_at_mut(self.known);
            let (before, after) = (&earlier[self.known - 1], &mut later[0]);
            after.clone_from(before);
            for changes in &analysis.changes {
                assignment.spend(1 + changes.len() as u64 / 3);
                for change in changes {
                    if assignment.value(encoding.switch_at(change.switch, self.known - 1)) == Some(true) {
                        after[change.update.fluent.index()] += amount(change.update, before);
                    }
                }
            }
            self.known += 1;
        }
    }
}

fn evaluate(expression: &Expression, values: &[f64]) -> f64 {
    let terms = expression.terms().iter().map(|(fluent, factor)| factor.to_f64() * values[fluent.index()]);
    expression.constant.to_f64() + terms.sum::<f64>()
}

/// By how much the update changes its fluent.
fn amount(update: &Update, values: &[f64]) -> f64 {
    let old = if update.kind == UpdateKind::Set { values[update.fluent.index()] } else { 0.0 };
    evaluate(&update.value, values) - old
}

/// The sign in which the comparison's expression has to move, if it fails.
fn remedy(comparison: &Comparison, values: &[f64]) -> Option<f64> {
    let value = evaluate(&comparison.expression, values);
    let fails = match comparison.relation {
        Relation::Less => value > -TOLERANCE,
        Relation::AtMost => value > TOLERANCE,
        Relation::Equal => value.abs() > TOLERANCE,
    };
    fails.then_some(if value < -TOLERANCE { 1.0 } else { -1.0 })
}

impl GoalBranching<'_, '_> {
    pub(super) fn is_expected_to_fail(
        &mut self,
        comparison: &Comparison,
        time: usize,
        assignment: &mut Assignment,
    ) -> bool {
        self.memo.forecast.extend_to(time, self.encoding, assignment);
        remedy(comparison, &self.memo.forecast.values[time]).is_some()
    }

    /// Pushes the conditions of the chosen actions that change the comparison. If it still fails at
    /// `time`, returns a helpful switch at the earliest time since it last held, or else before that.
    pub(super) fn support_comparison(
        &mut self,
        comparison: &Comparison,
        time: usize,
        assignment: &mut Assignment,
    ) -> Option<(Switch, usize)> {
        let encoding = self.encoding;
        let changes = || {
            comparison.expression.variables().flat_map(|fluent| &encoding.analysis.changes[fluent.index()])
        };
        self.memo.forecast.extend_to(time, encoding, assignment);
        let scan_ticks = 1 + changes().count() as u64 / 3;
        for earlier in 0..time {
            let (before, after) =
                (&self.memo.forecast.values[earlier], &self.memo.forecast.values[earlier + 1]);
            assignment.spend(1);
            if comparison.expression.variables().any(|fluent| before[fluent.index()] != after[fluent.index()])
            {
                assignment.spend(scan_ticks);
                for change in changes() {
                    if assignment.value(encoding.switch_at(change.switch, earlier)) == Some(true) {
                        self.push_conditions(change.switch, earlier, assignment);
                    }
                }
            }
        }
        let values = &self.memo.forecast.values;
        let direction = remedy(comparison, &values[time])?;
        let fails_since = (0..time)
            .rev()
            .find(|&earlier| remedy(comparison, &values[earlier]).is_none())
            .map_or(0, |held| held + 1);
        (fails_since..time).chain((0..fails_since).rev()).find_map(|earlier| {
            assignment.spend(4 * scan_ticks);
            let gain = |switch: Switch| -> f64 {
                let updates = &encoding.analysis.switches.effect(encoding.analysis.task, switch).updates;
                let weighted = updates.iter().filter_map(|update| {
                    Some(
                        comparison.expression.coefficient(update.fluent)?.to_f64()
                            * amount(update, &values[earlier]),
                    )
                });
                direction * weighted.sum::<f64>()
            };
            let open = changes().map(|change| change.switch);
            let open = open.filter(|&switch| assignment.value(encoding.switch_at(switch, earlier)).is_none());
            let helpful = open.map(|switch| (gain(switch), switch)).filter(|entry| entry.0 > TOLERANCE);
            helpful.min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, switch)| (switch, earlier))
        })
    }
}
