//! The actions of a task without time that divide its plans into phases, as the end of a term or of a week does.
//!
//! Any choice of them is sound, since a plan falls into phases at whichever actions are chosen. A good choice leaves only
//! constant changes within a phase, and few orders.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::block::{inequalities, is_constant_change};
use super::builder::{Builder, Value, total};
use super::choice::{Choice, Factors};
use super::context::Context;
use super::groups::group;
use super::operator::Operator;
use super::settings::Unfit;
use super::state::SymbolicState;
use super::table::ActivitySymbol;
use crate::lcnf::Lit;
use crate::num::Constraint;
use crate::task::{Comparison, Condition, Expression, FactLit, UpdateKind};

/// An action with so many conditional effects on facts passes a whole state on, and would need an order with all that it reads.
const MANY_CONDITIONAL_EFFECTS: usize = 3;
/// A proved number of phases is written out up to this. Otherwise there are so many for each copy that is asked for.
const MOST_PHASES: u64 = 200;
const PHASES_PER_COPY: usize = 4;

pub struct Clock<'t> {
    pub advances: Vec<Operator<'t>>,
    /// The operators within the phases.
    pub others: Vec<Operator<'t>>,
    pub most_advances: usize,
    /// Whether no plan has more.
    pub is_bounded: bool,
}

/// The literals that one chain of operators passes through, while others need them to stay: `(current ?term)`.
fn chain_values(context: &Context, initial: &SymbolicState) -> FxHashSet<FactLit> {
    let mut awaited = FxHashSet::default();
    for Operator { action, .. } in &context.operators {
        awaited
            .extend(action.precondition.facts.iter().copied().filter(|&literal| !action.consumes(literal)));
    }
    let steps =
        context.operators.iter().filter(|operator| operator.made().any(|made| awaited.contains(&made)));
    let mut values: FxHashSet<_> =
        steps.flat_map(|step| step.consumed()).filter(|literal| awaited.contains(literal)).collect();
    if values.iter().filter(|&&value| initial.literal(value) == Lit::TRUE).count() != 1 {
        values.clear();
    }
    values
}

impl<'t> Clock<'t> {
    /// `None` if the task needs no phases.
    pub fn of(
        context: &Context<'t>,
        initial: &SymbolicState,
        builder: &Builder,
    ) -> Result<Option<Self>, Unfit> {
        let values = chain_values(context, initial);
        let (advances, others): (Vec<_>, Vec<_>) = context.operators.iter().partition(|operator| {
            !operator.action.updates().all(is_constant_change)
                || operator
                    .action
                    .effects_under_conditions()
                    .filter(|effect| !effect.facts.is_empty())
                    .count()
                    >= MANY_CONDITIONAL_EFFECTS
                || operator.consumed().any(|literal| values.contains(&literal))
        });
        if advances.is_empty() {
            return Ok(None);
        }
        let sources: FxHashSet<_> = advances.iter().map(|advance: &Operator| advance.source).collect();
        let mut groups = group(&context.operators, &context.usage, initial, builder);
        groups.retain(|group| group.operators.iter().any(|operator| sources.contains(&operator.source)));
        context.require_bounds(&groups)?;
        let bound = groups
            .iter()
            .try_fold(0u64, |sum, group| sum.checked_add(group.bound?))
            .filter(|&sum| sum <= MOST_PHASES);
        let most_advances = bound.map_or(PHASES_PER_COPY * context.settings.copies, |bound| bound as usize);
        Ok(Some(Self { advances, others, most_advances, is_bounded: bound.is_some() }))
    }

    /// The advances that constants do not rule out in the state.
    pub fn candidates(&self, state: &SymbolicState) -> Vec<Operator<'t>> {
        let may_hold = |test: &Comparison| {
            state.value(&test.expression).as_constant().is_none_or(|value| test.relation.admits(value))
        };
        let may_apply = |advance: &&Operator| {
            let needs = &advance.action.precondition;
            needs.facts.iter().all(|&literal| state.literal(literal) != Lit::FALSE)
                && needs.comparisons.iter().all(may_hold)
        };
        self.advances.iter().filter(may_apply).copied().collect()
    }
}

/// A literal that is true exactly if the condition holds, given those for its literals and inequalities.
pub fn truth<S>(
    condition: &Condition,
    state: &mut S,
    builder: &mut Builder,
    literal: fn(&mut S, FactLit, &mut Builder) -> Lit,
    value: fn(&mut S, &Expression, &mut Builder) -> Value,
) -> Lit {
    let mut parts = condition.facts.iter().map(|&fact| literal(state, fact, builder)).collect_vec();
    for Comparison { expression, relation } in condition.comparisons.iter().flat_map(inequalities) {
        let expression = value(state, &expression, builder);
        parts.push(builder.test(Constraint { expression, relation }));
    }
    for options in &condition.disjunctions {
        let options =
            options.iter().map(|option| truth(option, state, builder, literal, value)).collect_vec();
        parts.push(builder.any(options));
    }
    builder.all(parts)
}

fn holds_in(mut state: &SymbolicState, condition: &Condition, builder: &mut Builder) -> Lit {
    truth(
        condition,
        &mut state,
        builder,
        |state, literal, _| state.literal(literal),
        |state, expression, _| state.value(expression),
    )
}

/// One of `operators` occurs in `state` if `happens` is true. Returns the state afterwards, as it would be if it did.
pub fn advance(
    context: &Context,
    operators: &[Operator],
    happens: Lit,
    state: &SymbolicState,
    builder: &mut Builder,
) -> (SymbolicState, ActivitySymbol) {
    let factors = Factors::of(operators);
    let choice = Choice::new(&factors, operators, Lit::TRUE, context.task, builder);
    let (mut needs, mut makes, mut updates) = (Owners::default(), Owners::default(), Owners::default());
    for (index, operator) in (0..).zip(operators) {
        for conjunct in operator.action.precondition.conjuncts() {
            needs.entry(conjunct).or_default().push(index);
        }
        for effect in &operator.action.effects {
            for &literal in &effect.facts {
                makes.entry((&effect.condition, literal)).or_default().push(index);
            }
            for update in &effect.updates {
                // Two effects may add the same amount, and then both count.
                let repeat = (0..).find(|&repeat| {
                    updates
                        .get(&(&effect.condition, update, repeat))
                        .is_none_or(|own| own.last() != Some(&index))
                });
                updates.entry((&effect.condition, update, repeat.unwrap_or(0))).or_default().push(index);
            }
        }
    }
    let fires = |condition: &Condition, subset: Vec<u32>, builder: &mut Builder| {
        let parts = [
            choice.selector(&subset.into_iter().dedup().collect_vec(), builder),
            holds_in(state, condition, builder),
        ];
        builder.all(parts)
    };
    for (conjunct, subset) in needs {
        let (occurs, holds) =
            (fires(&Condition::default(), subset, builder), holds_in(state, &conjunct, builder));
        builder.clause([!happens, !occurs, holds]);
    }
    let mut next = state.clone();
    for ((condition, literal), subset) in makes {
        let options = [fires(condition, subset, builder), next.literal(literal)];
        next.set(literal, builder.any(options));
    }
    let mut is_set = vec![Lit::FALSE; state.values.len()];
    for ((condition, update, _), subset) in updates {
        let (fluent, mut counts) = (update.fluent.index(), fires(condition, subset, builder));
        // Sets that fire together give the same value, so only the first counts.
        if update.kind == UpdateKind::Set {
            (counts, is_set[fluent]) =
                (builder.all([counts, !is_set[fluent]]), builder.any([counts, is_set[fluent]]));
        }
        next.values[fluent] =
            total([next.values[fluent].clone(), builder.product(counts, &state.value(&update.change()))]);
    }
    (next, ActivitySymbol { present: happens, is_advance: true, ..ActivitySymbol::new(operators, &choice) })
}

/// The operators that have each of some things.
type Owners<K> = IndexMap<K, Vec<u32>, FxBuildHasher>;
