//! The values that the fluents would take under the actions chosen so far. They only guide.

use crate::encode::StepEncoding;
use crate::lpsat::Assignment;
use crate::num::Relation;
use crate::task::{Comparison, Expression, FluentKind, Update, UpdateKind};

pub const TOLERANCE: f64 = 1e-9;

/// The value of each fluent at each time from 0, as far as it has been asked for. A value that the
/// solver picks is NaN, and so is all that depends on one.
#[derive(Default)]
pub struct Forecast {
    pub values: Vec<Vec<f64>>,
    known: usize,
}

impl Forecast {
    pub fn clear(&mut self) {
        self.known = self.known.min(1);
    }

    pub fn extend_to(&mut self, time: usize, encoding: &StepEncoding, assignment: &mut Assignment) {
        let analysis = &encoding.analysis;
        self.values.resize(self.values.len().max(time + 1), Vec::new());
        if self.known == 0 {
            let fluents = analysis.task.fluents.iter().zip(&analysis.task.initial.values);
            self.values[0].extend(fluents.map(|(fluent, value)| match fluent.kind {
                FluentKind::Changing => value.to_f64(),
                FluentKind::Chosen | FluentKind::Parameter | FluentKind::Term => f64::NAN,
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
pub fn amount(update: &Update, values: &[f64]) -> f64 {
    let old = if update.kind == UpdateKind::Set { values[update.fluent.index()] } else { 0.0 };
    evaluate(&update.value, values) - old
}

/// The sign in which the comparison's expression has to move, if it fails.
pub fn remedy(comparison: &Comparison, values: &[f64]) -> Option<f64> {
    let value = evaluate(&comparison.expression, values);
    let fails = match comparison.relation {
        Relation::Less => value > -TOLERANCE,
        Relation::AtMost => value > TOLERANCE,
        Relation::Equal => value.abs() > TOLERANCE,
    };
    fails.then_some(if value < -TOLERANCE { 1.0 } else { -1.0 })
}
