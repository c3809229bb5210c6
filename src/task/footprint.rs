//! What an action reads and writes, and when two actions interfere.
//!
//! Two actions interfere if one makes false a literal that the other needs or makes true, if one
//! changes a fluent that the other reads, or if one sets a fluent that the other changes. An effect
//! writes, and reads the values that it uses, only when it fires; its condition is always read.
//!
//! Of a condition an action needs only enough to decide it: one true part of an `or`, one false part of a
//! `when`. Its footprint is all that it might need.

use super::{
    Access, Action, Condition, Effect, FactLit, FluentId, StateVariable, Task, Touch, Update, UpdateKind,
};
use crate::num::Rational;

impl Touch {
    pub fn needing(literal: FactLit) -> Self {
        let access = if literal.is_positive() { Access::NeedsTrue } else { Access::NeedsFalse };
        Self { variable: StateVariable::Fact(literal.fact()), access }
    }

    pub fn making(literal: FactLit) -> Self {
        let access = if literal.is_positive() { Access::Adds } else { Access::Deletes };
        Self { variable: StateVariable::Fact(literal.fact()), access }
    }

    pub fn reading(fluent: FluentId) -> Self {
        Self { variable: StateVariable::Fluent(fluent), access: Access::Reads }
    }

    pub fn updating(update: &Update) -> Self {
        let access =
            if update.kind == UpdateKind::Set || update.was_set { Access::Sets } else { Access::Influences };
        Self { variable: StateVariable::Fluent(update.fluent), access }
    }
}

impl Condition {
    /// Visits what the condition reads. `both_ways` is for a condition whose failure matters too.
    pub fn visit_reads(&self, both_ways: bool, visit: &mut impl FnMut(Touch)) {
        for part in self.parts() {
            part.visit_own_reads(both_ways, visit);
        }
    }

    /// The same, but for the reads of its disjunctions.
    pub fn visit_own_reads(&self, both_ways: bool, visit: &mut impl FnMut(Touch)) {
        for &literal in &self.facts {
            visit(Touch::needing(literal));
            if both_ways {
                visit(Touch::needing(!literal));
            }
        }
        for comparison in &self.comparisons {
            comparison.expression.variables().map(Touch::reading).for_each(&mut *visit);
        }
    }
}

impl Update {
    /// What it adds, if it is an increase or a decrease by a constant.
    pub fn constant_amount(&self) -> Option<&Rational> {
        self.value.as_constant().filter(|_| self.kind == UpdateKind::Influence)
    }

    pub fn visit_touches(&self, visit: &mut impl FnMut(Touch)) {
        visit(Touch::updating(self));
        self.reads().map(Touch::reading).for_each(visit);
    }

    pub fn reads(&self) -> impl Iterator<Item = FluentId> {
        self.value.variables().chain(self.was_set.then_some(self.fluent))
    }
}

impl Effect {
    /// Visits what the effect touches when it fires.
    pub fn visit_touches(&self, visit: &mut impl FnMut(Touch)) {
        self.facts.iter().copied().map(Touch::making).for_each(&mut *visit);
        for update in self.updates.iter() {
            update.visit_touches(visit);
        }
        self.dropped.iter().copied().for_each(visit);
    }
}

impl Action {
    /// Whether the action needs the update's fluent whenever that update, one of `effect`, fires.
    pub fn reads_what_it_changes(&self, effect: &Effect, update: &Update) -> bool {
        let mut comparisons = self.precondition.comparisons.iter().chain(&effect.condition.comparisons);
        update.reads().any(|read| read == update.fluent)
            || comparisons.any(|test| test.expression.coefficient(update.fluent).is_some())
    }

    /// The literals that the action makes true whenever it applies.
    pub fn certain_effects(&self) -> &[FactLit] {
        self.effects.first().filter(|effect| effect.condition.is_true()).map_or(&[], |effect| &effect.facts)
    }

    /// Visits each touch, perhaps more than once, with the index of the conditional effect on whose
    /// firing it depends.
    pub fn visit_footprint(&self, mut visit: impl FnMut(Touch, Option<usize>)) {
        self.precondition.visit_reads(false, &mut |touch| visit(touch, None));
        for (index, effect) in self.effects.iter().enumerate() {
            effect.condition.visit_reads(true, &mut |touch| visit(touch, None));
            let guard = (!effect.condition.is_true()).then_some(index);
            effect.visit_touches(&mut |touch| visit(touch, guard));
        }
    }
}

impl Task {
    /// The number of actions, literals, comparisons and updates: a measure for estimates of work.
    pub fn size(&self) -> u64 {
        let of_condition = |part: &Condition| part.facts.len() + 4 * part.comparisons.len();
        let of_action = |action: &Action| {
            let effects = action.effects.iter().map(|effect| effect.facts.len() + 4 * effect.updates.len());
            1 + action.conditions().flat_map(Condition::parts).map(of_condition).chain(effects).sum::<usize>()
        };
        let rules = self.derivation.rules().iter().flat_map(|rule| rule.body.parts()).map(of_condition);
        (self.variable_count() + rules.sum::<usize>() + self.actions.iter().map(of_action).sum::<usize>())
            as u64
    }

    pub fn variable_count(&self) -> usize {
        self.facts.len() + self.fluents.len() + self.dropped_variables
    }

    /// Numbers the facts, then the fluents, then the dropped variables.
    pub fn variable_index(&self, variable: StateVariable) -> usize {
        match variable {
            StateVariable::Fact(fact) => fact.index(),
            StateVariable::Fluent(fluent) => self.facts.len() + fluent.index(),
            StateVariable::Dropped(index) => self.facts.len() + self.fluents.len() + index as usize,
        }
    }
}
