//! The form in which every stage keeps the effects of an action.

use itertools::Itertools;

use super::{Action, Effect, FactLit, UpdateKind};

impl Action {
    /// The same with one more certain effect, on a fact that is newer than all that it changes.
    pub fn making(mut self, literal: FactLit) -> Self {
        if !self.effects.first().is_some_and(|first| first.condition.is_true()) {
            self.effects.insert(0, Effect::default());
        }
        self.effects[0].facts.push(literal);
        self
    }

    /// Joins the unconditional effects, and removes what is repeated, never fires or changes nothing.
    /// False if the precondition contradicts itself.
    pub fn normalize(&mut self) -> bool {
        if !self.precondition.tidy() {
            return false;
        }
        let known = |literal: &FactLit| self.precondition.facts.binary_search(literal).is_ok();
        if self.effects.len() > 1 || self.effects.iter().any(|effect| !effect.condition.is_true()) {
            let mut always = Effect::default();
            self.effects.retain_mut(|effect| {
                let condition = &mut effect.condition;
                let can_fire = condition.tidy() && !condition.facts.iter().any(|&literal| known(&!literal));
                condition.facts.retain(|literal| !known(literal));
                if can_fire && condition.is_true() {
                    always.facts.append(&mut effect.facts);
                    always.updates.append(&mut effect.updates);
                }
                can_fire
            });
            self.effects.insert(0, always);
        }
        self.effects.retain_mut(|effect| {
            // An add sorts just before the delete of its fact.
            effect.facts.sort_unstable();
            effect.facts.dedup_by_key(|literal| literal.fact());
            effect.facts.retain(|literal| !known(literal));
            join_updates(effect);
            !(effect.facts.is_empty() && effect.updates.is_empty())
        });
        true
    }
}

/// Leaves one update for each fluent. Where one is a set, the precondition makes the others moot.
fn join_updates(effect: &mut Effect) {
    if !effect.updates.iter().tuple_windows().all(|(a, b)| a.fluent < b.fluent) {
        effect.updates.sort_by_key(|update| update.fluent);
        effect.updates.dedup_by(|later, kept| {
            let same = later.fluent == kept.fluent;
            if same && later.kind == UpdateKind::Influence && kept.kind == UpdateKind::Influence {
                kept.value = &kept.value + &later.value;
            }
            same
        });
    }
    effect.updates.retain(|update| {
        update.kind == UpdateKind::Set || update.value.as_constant().is_none_or(|amount| !amount.is_zero())
    });
}
