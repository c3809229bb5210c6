//! Envelopes: actions that offer others something only while they run.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::num::Rational;
use crate::task::{Action, ActionId, Condition, Durative, Expression, FactLit, Task, Update};

/// By action: whether its start gives something that a condition wants, and its end takes that back.
pub fn offers(task: &Task) -> Vec<bool> {
    let (mut needed, mut helps) = (vec![false; 2 * task.facts.len()], vec![[false; 2]; task.fluents.len()]);
    let conditions = task.actions.iter().flat_map(Action::phases).flat_map(Action::conditions);
    for part in
        conditions.chain(task.derivation.rules().iter().map(|rule| &rule.body)).flat_map(Condition::parts)
    {
        for literal in part.facts.iter() {
            needed[literal.index()] = true;
        }
        for test in &part.comparisons {
            for (fluent, factor) in test.expression.terms() {
                helps[fluent.index()][usize::from(factor.is_negative())] = true;
                helps[fluent.index()][usize::from(factor.is_positive())] |=
                    test.relation == crate::num::Relation::Equal;
            }
        }
    }
    let may_help = |update: &Update| {
        let [falling, rising] = helps[update.fluent.index()];
        Expression::as_constant(&update.change())
            .map_or(falling || rising, |amount| if amount.is_positive() { rising } else { falling })
    };
    let offers = |action: &Action| {
        let Some(Durative { end, .. }) = action.durative.as_deref() else { return false };
        let mut given =
            action.effects.iter().flat_map(|effect| &effect.facts).filter(|literal| needed[literal.index()]);
        given.any(|&literal| end.effects.iter().any(|effect| effect.facts.contains(&!literal)))
            || action
                .updates()
                .any(|update| may_help(update) && end.updates().any(|other| other.fluent == update.fluent))
    };
    task.actions.iter().map(offers).collect()
}

/// The literals that hold only while an envelope runs, each with those envelopes and the longest that they last.
pub struct Loans(FxHashMap<FactLit, Vec<(ActionId, Option<Rational>)>>);

impl Loans {
    pub fn of(task: &Task) -> Self {
        fn made(phase: &Action) -> impl Iterator<Item = FactLit> {
            phase.effects.iter().flat_map(|effect| &effect.facts).copied()
        }
        let mut lenders = FxHashMap::<_, Vec<_>>::default();
        let mut lasting = task.events.iter().flat_map(|event| made(&event.1)).collect_vec();
        for (id, action) in task.action_ids().zip(&task.actions) {
            for literal in made(action) {
                match action
                    .durative
                    .as_ref()
                    .filter(|durative| durative.end.certain_effects().contains(&!literal))
                {
                    Some(durative) => {
                        lenders.entry(literal).or_default().push((id, durative.widest_range(task.duration).1))
                    }
                    None => lasting.push(literal),
                }
            }
            lasting.extend(action.durative.iter().flat_map(|durative| made(&durative.end)));
        }
        for literal in lasting.iter() {
            lenders.remove(literal);
        }
        lenders.retain(|&literal, _| !task.initial.has(literal));
        Self(lenders)
    }

    /// For each `over all` condition of `inner` that some lenders are too short for: those that are long enough.
    pub fn choices_for(&self, task: &Task, inner: &Durative) -> Vec<Vec<ActionId>> {
        let choice = |lenders: &Vec<(ActionId, Option<Rational>)>| {
            let least = inner.widest_range(task.duration).0;
            let fitting = lenders.iter().filter(|lender| lender.1.as_ref().is_none_or(|most| *most >= least));
            Some(fitting.map(|lender| lender.0).collect_vec()).filter(|fitting| fitting.len() < lenders.len())
        };
        inner.during.precondition.facts.iter().filter_map(|literal| choice(self.0.get(literal)?)).collect()
    }
}
