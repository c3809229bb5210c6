//! Regression: what must hold before some effects, for a condition to hold after them.

use rustc_hash::FxHashMap;

use super::{
    Action, Comparison, Condition, Effect, Expression, FactId, FactLit, FluentId, Update, UpdateKind,
};
use crate::num::Rational;

/// What some effects do, in terms of the state before them. The default does nothing.
#[derive(Default)]
pub struct Regression {
    /// The facts that are sure to be written, with their new truth.
    certain: FxHashMap<FactId, bool>,
    /// For each literal that may be made true, the conditions under which it is.
    conditional: FxHashMap<FactLit, Vec<Condition>>,
    values: FxHashMap<FluentId, Expression>,
}

impl Regression {
    /// Through one action. An update counts as firing, so no conditional one may be read afterwards.
    pub fn through(action: &Action) -> Self {
        let mut regression = Self::default();
        for effect in &action.effects {
            for &literal in &effect.facts {
                if effect.condition.is_true() {
                    regression.make(literal);
                } else {
                    regression.conditional.entry(literal).or_default().push(effect.condition.clone());
                }
            }
            for update in &effect.updates {
                let value = &*update.change() + &Expression::variable(update.fluent);
                regression.values.entry(update.fluent).or_insert(value);
            }
        }
        regression
    }

    /// Appends that the literal is made true.
    pub fn make(&mut self, literal: FactLit) {
        self.certain.insert(literal.fact(), literal.is_positive());
    }

    /// Appends that the fluent gets this value, which is in terms of the first state.
    pub fn assign(&mut self, fluent: FluentId, value: Expression) {
        self.values.insert(fluent, value);
    }

    /// Appends effects that are known to fire together, with their influences `times` over.
    pub fn append(&mut self, firing: &[&Effect], times: u64) {
        let updates = || firing.iter().flat_map(|effect| &effect.updates);
        let amounts: Vec<_> = updates().map(|update| self.expression(&update.value)).collect();
        for (update, amount) in updates().zip(amounts) {
            let value =
                self.values.entry(update.fluent).or_insert_with(|| Expression::variable(update.fluent));
            *value = match update.kind {
                UpdateKind::Set => amount,
                UpdateKind::Influence => value.plus_scaled(&amount, &Rational::from(times as i64)),
            };
        }
        for &literal in firing.iter().flat_map(|effect| &effect.facts) {
            self.make(literal);
        }
    }

    /// The value that the expression has afterwards.
    pub fn expression(&self, after: &Expression) -> Expression {
        let mut terms = Vec::with_capacity(after.terms().len());
        let mut constant = after.constant.clone();
        for (fluent, factor) in after.terms() {
            match self.values.get(fluent) {
                Some(value) => {
                    terms.extend(value.terms().iter().map(|(inner, weight)| (*inner, weight * factor)));
                    constant.add_product(&value.constant, factor);
                }
                None => terms.push((*fluent, factor.clone())),
            }
        }
        Expression::new(terms, constant)
    }

    /// Adds to `before` what makes `after` hold afterwards. Returns false if nothing does.
    #[must_use]
    pub fn require(&self, after: &Condition, before: &mut Condition) -> bool {
        let comparison = |test: &Comparison, into: &mut Condition| {
            into.require_comparison(Comparison { expression: self.expression(&test.expression), ..*test })
        };
        before.require_rewritten(after, &|literal, into| self.require_literal(literal, into), &comparison)
    }

    /// A literal holds afterwards if an effect makes it true, or if it held and no effect makes it false.
    fn require_literal(&self, literal: FactLit, before: &mut Condition) -> bool {
        if let Some(&truth) = self.certain.get(&literal.fact()) {
            return truth == literal.is_positive();
        }
        let makers = |literal| self.conditional.get(&literal).map_or(&[][..], Vec::as_slice);
        if makers(literal).is_empty() && makers(!literal).is_empty() {
            before.facts.push(literal);
            return true;
        }
        let mut stays = Condition::literal(literal);
        let can_stay = makers(!literal).iter().all(|undoing| stays.require_any(undoing.negation()));
        before.require_any(makers(literal).iter().cloned().chain(can_stay.then_some(stays)))
    }

    /// The effect as it acts on the first state, unless it can then never fire.
    pub fn effect(&self, later: &Effect) -> Option<Effect> {
        let mut condition = Condition::default();
        if !self.require(&later.condition, &mut condition) {
            return None;
        }
        let update = |update: &Update| Update { value: self.expression(&update.value), ..*update };
        let updates = later.updates.iter().map(update).collect();
        Some(Effect { condition, facts: later.facts.clone(), updates, dropped: Vec::new() })
    }
}
