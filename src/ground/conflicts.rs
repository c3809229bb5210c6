//! Makes the effects of one action agree with each other.
//!
//! An add beats a delete, so a delete fires only if no add of its fact does. Influences add up. If
//! a set fires together with an influence, or with a set to another value, the action is not
//! applicable; that becomes part of its precondition.

use itertools::Itertools;

use super::symbols::Symbols;
use crate::input::limits;
use crate::num::{Rational, Relation};
use crate::pddl::Origin;
use crate::task::{Action, Comparison, Condition, Effect, FactLit, Update, UpdateKind};

/// False if the action can never apply. `size` grows with the conditions that are made.
pub fn resolve(action: &mut Action, size: &mut usize) -> bool {
    if action.effects.len() > 1 {
        let_adds_beat_deletes(&mut action.effects, size);
    }
    forbid_disagreeing_updates(action, size) && action.normalize()
}

/// A function whose values are objects cannot be given two at once. False if the action can never apply.
pub fn forbid_rival_values(action: &mut Action, symbols: &Symbols) -> bool {
    let is_value = |literal: &&FactLit| {
        literal.is_positive() && symbols.origin(literal.fact()) == Some(Origin::Function)
    };
    let values = action.effects.iter().flat_map(|effect| {
        effect
            .facts
            .iter()
            .filter(is_value)
            .map(|literal| (&symbols.facts[literal.fact().index()], &effect.condition))
    });
    let values = values.collect_vec();
    let mut rivals =
        values.iter().array_combinations().filter(|[one, other]| one.0.differs_only_in_value(other.0));
    rivals.all(|[one, other]| action.precondition.require_any(one.1.negation().chain(other.1.negation())))
}

fn let_adds_beat_deletes(effects: &mut Vec<Effect>, size: &mut usize) {
    let mut adds: Vec<(FactLit, usize)> = Vec::new();
    for (index, effect) in effects.iter().enumerate() {
        adds.extend(effect.facts.iter().filter(|fact| fact.is_positive()).map(|&fact| (fact, index)));
    }
    adds.sort_unstable();
    for index in 0..effects.len() {
        for literal in std::mem::take(&mut effects[index].facts) {
            let rivals = &adds[adds.partition_point(|add| add.0 < !literal)..];
            let mut rivals = rivals.iter().take_while(|add| add.0 == !literal).peekable();
            if literal.is_positive() || rivals.peek().is_none() {
                effects[index].facts.push(literal);
                continue;
            }
            let mut condition = effects[index].condition.clone();
            let can_fire = rivals.all(|&(_, rival)| {
                *size += 1 + effects[rival].condition.facts.len();
                *size <= limits::GROUND_SIZE
                    && rival != index
                    && condition.require_any(effects[rival].condition.negation())
            });
            if can_fire {
                effects.push(Effect { condition, facts: vec![literal], ..Effect::default() });
            }
        }
    }
}

fn forbid_disagreeing_updates(action: &mut Action, size: &mut usize) -> bool {
    if action.updates().all(|update| update.kind == UpdateKind::Influence) {
        return true;
    }
    let mut updates: Vec<_> = (action.effects.iter())
        .flat_map(|effect| effect.updates.iter().map(|update| (update, &effect.condition)))
        .collect();
    updates.sort_by_key(|(update, _)| (update.fluent, update.kind == UpdateKind::Influence));
    updates.chunk_by(|a, b| a.0.fluent == b.0.fluent).all(|rivals| {
        let mut sets = rivals.iter().take_while(|(update, _)| update.kind == UpdateKind::Set).enumerate();
        sets.all(|(at, (set, when_set))| {
            rivals[at + 1..].iter().all(|(other, when_other)| {
                *size += 10;
                let mut same = Condition::default();
                let may_agree = other.kind == UpdateKind::Set
                    && same.require_comparison(Comparison::new(&set.value, Relation::Equal, &other.value));
                let options =
                    when_set.negation().chain(when_other.negation()).chain(may_agree.then_some(same));
                *size <= limits::GROUND_SIZE && action.precondition.require_any(options)
            })
        })
    })
}

/// Turns `x := x + e` into an increase by `e`, where no other effect of the action changes `x`.
pub fn recognize_increases(action: &mut Action) {
    let is_increase = |update: &Update| {
        update.kind == UpdateKind::Set
            && update.value.coefficient(update.fluent).is_some_and(Rational::is_one)
    };
    if !action.updates().any(is_increase) {
        return;
    }
    let counts = action.updates().map(|update| update.fluent).counts();
    for update in action.effects.iter_mut().flat_map(|effect| &mut effect.updates) {
        if is_increase(update) && counts[&update.fluent] == 1 {
            let value = update.change().into_owned();
            *update = Update { fluent: update.fluent, kind: UpdateKind::Influence, value, was_set: true };
        }
    }
}
