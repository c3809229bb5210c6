//! Values that can only move in whole steps.

use super::{Comparison, FluentKind, Task};
use crate::num::{Linear, Rational, Relation};

impl Task {
    /// An equality of the goal that never holds because its expression moves in steps of some size, and that size.
    pub fn goal_passed_over(&self) -> Option<(&Comparison, Rational)> {
        let equalities = self.goal.comparisons.iter().filter(|test| test.relation == Relation::Equal);
        let mut equalities = equalities.peekable();
        equalities.peek()?;
        // By fluent: each effect that changes it, with the amount; `None` if one is not a constant.
        let mut changes: Vec<_> =
            self.fluents.iter().map(|fluent| (fluent.kind == FluentKind::Changing).then(Vec::new)).collect();
        for (number, effect) in self.actions.iter().flat_map(|action| &action.effects).enumerate() {
            for update in &effect.updates {
                let (known, amount) =
                    (&mut changes[update.fluent.index()], update.change().as_constant().cloned());
                *known = known.take().zip(amount).map(|(mut known, amount)| {
                    known.push((number, amount));
                    known
                });
            }
        }
        equalities.find_map(|test| {
            let mut by_effect = Vec::new();
            for (fluent, factor) in test.expression.terms() {
                by_effect.extend(
                    changes[fluent.index()]
                        .as_ref()?
                        .iter()
                        .map(|(effect, amount)| (*effect, amount * factor)),
                );
            }
            let step = Linear::new(by_effect, Rational::ZERO).step();
            (step.is_positive() && !(&self.initial.evaluate(&test.expression) / &step).is_integer())
                .then_some((test, step))
        })
    }
}
