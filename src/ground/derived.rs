//! Rules and terms. A rule is grounded like an action, and taken out of the actions at the end.

use super::fold::Folding;
use super::relevance::look_through_terms;
use super::renumber::Numbering;
use super::symbols::{Quantity, Symbols};
use crate::pddl::{Mention, Mentions, Origin};
use crate::task::{Action, Derivation, Effect, FactId, FactLit, FluentId, Rule, StateVariable, Term, Touch};

/// Has each action read all that lies behind the derived facts and the terms that it reads.
pub fn note_what_lies_behind(symbols: &Symbols, actions: &mut [Action]) {
    let model = symbols.model;
    if model.rules.is_empty()
        && !symbols.quantities.iter().any(|quantity| matches!(quantity, Quantity::Nonlinear(_)))
    {
        return;
    }
    let mentions = Mentions::new(model);
    for action in actions.iter_mut().filter(|action| (action.schema as usize) < model.schemas.len()) {
        let mut behind = Vec::new();
        action.visit_footprint(|touch, guard| match touch.variable {
            StateVariable::Fluent(fluent) if symbols.nonlinear(fluent).is_some() => {
                look_through_terms(symbols, touch, |touch| behind.push((guard, touch)));
            }
            _ => {}
        });
        if !model.rules.is_empty() && !model.has_time() && symbols.interrupt.check().is_ok() {
            mentions.behind_derived(model.schema(action.schema), &action.objects, &mut |mention, _| {
                behind.extend(reads(symbols, mention).into_iter().map(|touch| (None, touch)));
            });
        }
        behind.sort_unstable();
        behind.dedup();
        let mut always = Vec::new();
        for (guard, touch) in behind {
            guard.map_or(&mut always, |effect| &mut action.effects[effect].dropped).push(touch);
        }
        match action.effects.first_mut().filter(|first| first.condition.is_true()) {
            Some(first) => first.dropped.extend(always),
            None if always.is_empty() => {}
            None => action.effects.insert(0, Effect { dropped: always, ..Effect::default() }),
        }
        action.for_each_phase(|phase| phase.reads_derived = reads_derived(symbols, phase));
    }
}

fn reads(symbols: &Symbols, mention: Mention) -> Vec<Touch> {
    match mention {
        Mention::Fact(atom) => {
            let fact = symbols.facts.get_index_of(&atom).map(|index| FactId(index as u32));
            fact.iter()
                .flat_map(|&fact| [true, false].map(|truth| Touch::needing(FactLit::new(fact, truth))))
                .collect()
        }
        Mention::Fluent(atom) => {
            symbols.find(&Quantity::Function(atom)).into_iter().map(Touch::reading).collect()
        }
    }
}

fn reads_derived(symbols: &Symbols, phase: &Action) -> bool {
    let mut limits = phase.limits().iter().flat_map(|limit| limit.expression.variables());
    let mut is_derived = limits.any(|fluent| symbols.nonlinear(fluent).is_some());
    phase.visit_footprint(|touch, _| {
        is_derived |= match touch.variable {
            StateVariable::Fact(fact) => matches!(symbols.origin(fact), Some(Origin::Derived { .. })),
            StateVariable::Fluent(fluent) => symbols.nonlinear(fluent).is_some(),
            StateVariable::Dropped(_) => false,
        }
    });
    is_derived
}

/// `rules` have their final numbers.
pub fn derivation(
    symbols: &Symbols,
    folding: &Folding,
    numbering: &Numbering,
    rules: Vec<Action>,
) -> Derivation {
    let term = |&old: &FluentId| {
        let term = symbols.nonlinear(old)?;
        let [left, right] = [&term.left, &term.right].map(|operand| {
            let mut operand = folding.value(operand);
            numbering.renumber_expression(&mut operand);
            operand
        });
        Some(Term { fluent: numbering.fluent(old), operator: term.operator, left, right })
    };
    let rule = |rule: Action| {
        let head = rule.certain_effects().first()?.fact();
        let Origin::Derived { stratum } = symbols.origin(numbering.old_facts[head.index()])? else {
            return None;
        };
        Some(Rule { head, body: rule.precondition, stratum })
    };
    let terms = numbering.old_fluents.iter().filter_map(term).collect();
    Derivation::new(terms, rules.into_iter().filter_map(rule).collect(), numbering.old_facts.len())
}
