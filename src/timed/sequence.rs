//! Two actions as one, by regression.

use crate::num::Rational;
use crate::task::{Action, Comparison, Condition, Effect, Expression, FactLit, FluentId, Update, UpdateKind};

/// Replaces each fluent for which `image` has an expression.
fn replaced(expression: &Expression, image: &impl Fn(FluentId) -> Option<Expression>) -> Expression {
    expression.terms().iter().fold(expression.clone(), |sum, (fluent, factor)| match image(*fluent) {
        Some(image) => sum.plus_scaled(&(&image - &Expression::variable(*fluent)), factor),
        None => sum,
    })
}

/// Adds the rewritten condition to `into`. False if that can then not hold.
fn rewrite(
    condition: &Condition,
    literal: &impl Fn(FactLit, &mut Condition) -> bool,
    image: &impl Fn(FluentId) -> Option<Expression>,
    into: &mut Condition,
) -> bool {
    let option = |option: &Condition| {
        let mut rewritten = Condition::default();
        rewrite(option, literal, image, &mut rewritten).then_some(rewritten)
    };
    condition.facts.iter().all(|&fact| literal(fact, into))
        && (condition.comparisons.iter()).all(|test| {
            into.require_comparison(Comparison {
                expression: replaced(&test.expression, image),
                relation: test.relation,
            })
        })
        && condition.disjunctions.iter().all(|options| into.require_any(options.iter().filter_map(option)))
}

/// The effects of `action` that can still fire. Its rewritten precondition is added to `precondition`.
fn rewrite_action(
    action: &Action,
    literal: &impl Fn(FactLit, &mut Condition) -> bool,
    image: &impl Fn(FluentId) -> Option<Expression>,
    precondition: &mut Condition,
) -> Option<Vec<Effect>> {
    let effect = |effect: &Effect| {
        let mut condition = Condition::default();
        if !rewrite(&effect.condition, literal, image, &mut condition) {
            return None;
        }
        let updates =
            effect.updates.iter().map(|update| Update { value: replaced(&update.value, image), ..*update });
        Some(Effect {
            condition,
            facts: effect.facts.clone(),
            updates: updates.collect(),
            dropped: Vec::new(),
        })
    };
    rewrite(&action.precondition, literal, image, precondition)
        .then(|| action.effects.iter().filter_map(effect).collect())
}

/// The action with `value` in place of `fluent`, unless it then never applies.
pub fn substituted(action: Action, fluent: FluentId, value: &Expression) -> Option<Action> {
    let keep = |literal, into: &mut Condition| {
        into.facts.push(literal);
        true
    };
    let mut precondition = Condition::default();
    let effects =
        rewrite_action(&action, &keep, &|other| (other == fluent).then(|| value.clone()), &mut precondition)?;
    let mut action = Action { precondition, effects, ..action };
    action.normalize().then_some(action)
}

/// One action that does what `first` and then `second` do. `None` if they never apply in a row, or if a
/// conditional effect makes a value too hard to follow.
pub fn then(mut first: Action, second: &Action) -> Option<Action> {
    if !is_easy_to_follow(&first, second) {
        return None;
    }
    let earlier = &first.effects;
    let makers = |literal: FactLit| {
        earlier.iter().filter(move |effect| effect.facts.contains(&literal)).map(|effect| &effect.condition)
    };
    let literal = |literal: FactLit, into: &mut Condition| {
        if makers(literal).chain(makers(!literal)).next().is_none() {
            into.facts.push(literal);
            return true;
        }
        let mut stays = Condition { facts: vec![literal], ..Condition::default() };
        let can_stay = makers(!literal).all(|undoing| stays.require_any(undoing.negation()));
        into.require_any(makers(literal).cloned().chain(can_stay.then_some(stays)))
    };
    let image = |fluent| {
        let update =
            earlier.iter().flat_map(|effect| &effect.updates).find(|update| update.fluent == fluent)?;
        Some(&*update.change() + &Expression::variable(fluent))
    };
    let later = rewrite_action(second, &literal, &image, &mut first.precondition)?;
    for mut effect in later {
        override_facts(&mut first.effects, &effect);
        if effect.condition.is_true() {
            effect.updates.retain(|update| !absorb(&mut first.effects, update));
        }
        first.effects.push(effect);
    }
    first.reads_derived |= second.reads_derived;
    first.normalize().then_some(first)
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

/// Has the earlier effects leave undone what `later` undoes.
fn override_facts(earlier: &mut Vec<Effect>, later: &Effect) {
    for index in 0..earlier.len() {
        let facts: Vec<_> =
            earlier[index].facts.extract_if(.., |literal| later.facts.contains(&!*literal)).collect();
        if !facts.is_empty() && !later.condition.is_true() {
            let mut condition = earlier[index].condition.clone();
            earlier.extend(condition.require_any(later.condition.negation()).then(|| Effect {
                condition,
                facts,
                ..Effect::default()
            }));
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
