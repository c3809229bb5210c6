//! Two actions as one, by regression.

use super::{Action, Condition, Effect, Expression, FluentId, Regression, Update, UpdateKind};
use crate::num::Rational;

impl Action {
    /// The action with `value` in place of `fluent`, unless it then never applies.
    pub fn substituted(self, fluent: FluentId, value: &Expression) -> Option<Self> {
        let mut regression = Regression::default();
        regression.assign(fluent, value.clone());
        let mut precondition = Condition::default();
        if !regression.require(&self.precondition, &mut precondition) {
            return None;
        }
        let effects = self.effects.iter().filter_map(|effect| regression.effect(effect)).collect();
        let mut action = Self { precondition, effects, ..self };
        action.normalize().then_some(action)
    }

    /// One action that does what this one and then `second` do. `None` if they never apply in a row, or if a
    /// conditional effect makes a value too hard to follow.
    pub fn then(mut self, second: &Self) -> Option<Self> {
        let regression = Regression::through(&self);
        if !is_easy_to_follow(&self, second)
            || !regression.require(&second.precondition, &mut self.precondition)
        {
            return None;
        }
        for mut effect in second.effects.iter().filter_map(|effect| regression.effect(effect)) {
            override_facts(&mut self.effects, &effect);
            if effect.condition.is_true() {
                effect.updates.retain(|update| !absorb(&mut self.effects, update));
            }
            self.effects.push(effect);
        }
        self.reads_derived |= second.reads_derived;
        self.normalize().then_some(self)
    }
}

/// Whether what a conditional update writes is, in the other action, at most influenced as well.
fn is_easy_to_follow(first: &Action, second: &Action) -> bool {
    let conditional = |action| Action::effects_under_conditions(action).flat_map(|effect| &effect.updates);
    let commutes = |one: &Update, action: &Action| {
        action
            .updates()
            .all(|other| other.fluent != one.fluent || [one.kind, other.kind] == [UpdateKind::Influence; 2])
    };
    conditional(second).all(|update| commutes(update, first))
        && conditional(first).all(|update| {
            commutes(update, second)
                && second.expressions().all(|read| read.coefficient(update.fluent).is_none())
        })
}

/// Takes from the earlier effects each literal that `later` undoes, for the case that `later` fires.
fn override_facts(earlier: &mut Vec<Effect>, later: &Effect) {
    for index in 0..earlier.len() {
        let facts: Vec<_> =
            earlier[index].facts.extract_if(.., |literal| later.facts.contains(&!*literal)).collect();
        if !facts.is_empty() && !later.condition.is_true() {
            let mut condition = earlier[index].condition.clone();
            if condition.require_any(later.condition.negation()) {
                earlier.push(Effect { condition, facts, ..Effect::default() });
            }
        }
    }
}

/// Merges an update into a certain, earlier one of its fluent, if there is one.
fn absorb(earlier: &mut [Effect], later: &Update) -> bool {
    let mut certain =
        earlier.iter_mut().filter(|effect| effect.condition.is_true()).flat_map(|effect| &mut effect.updates);
    let Some(update) = certain.find(|update| update.fluent == later.fluent) else { return false };
    match later.kind {
        UpdateKind::Set => *update = later.clone(),
        UpdateKind::Influence => update.value = update.value.plus_scaled(&later.value, &Rational::ONE),
    }
    true
}
