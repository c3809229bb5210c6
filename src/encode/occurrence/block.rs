//! The activities that may occur between two states, and what each of them needs and does.
//!
//! An *activity* is one possible occurrence, with the operators that are its alternatives. A task with time is one
//! block. One without is a block for each phase.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::builder::Builder;
use super::choice::Factors;
use super::context::Context;
use super::groups::{Group, group};
use super::operator::{Limit, Operator, Part, limit_on, sign_of};
use super::settings::Unfit;
use super::state::SymbolicState;
use crate::lcnf::Lit;
use crate::num::{Rational, Relation};
use crate::task::{Action, Comparison, Condition, Effect, FactLit, FluentId, Update};

/// A proved bound is written out up to this many copies, and up to this count.
const MOST_COPIES: u64 = 8;
const MOST_COUNT: u64 = 1000;
/// A count costs far less than a copy, so one without a bound gets this many for each copy that is asked for.
const COUNT_PER_COPY: u64 = 16;

/// A constant change of a fluent.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Change {
    pub fluent: FluentId,
    pub amount: Rational,
    /// What the precondition of the same part allows the fluent to be afterwards, in the direction of the change.
    pub limit: Option<Limit>,
    /// Whether the start borrows this amount, or the end gives it back.
    pub is_loan: bool,
}

/// Something that one part of an operator needs or does.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Item<'t> {
    Needs {
        literal: FactLit,
        consumes: bool,
    },
    /// An inequality. If that has one fluent, the part may itself move it towards the limit.
    Compares(Comparison, Option<Change>),
    NeedsOneOf(&'t Vec<Condition>),
    Makes {
        literal: FactLit,
        consumes: bool,
    },
    Changes(Change),
    /// Of a fluent whose values are passed along causal links.
    Updates(&'t Update),
    Fires(&'t Effect),
}

pub struct Activity<'t> {
    pub operators: Vec<Operator<'t>>,
    pub factors: Factors,
    /// If above 1, its one operator is repeated on the spot up to so many times.
    pub most: u64,
    /// It is a copy of the activity before it.
    pub is_copy: bool,
    /// Each item with the operators that have it, as an index into `subsets`.
    pub items: Vec<(Part, Item<'t>, usize)>,
    pub subsets: IndexSet<Vec<u32>, FxBuildHasher>,
}

pub struct Block<'t> {
    pub activities: Vec<Activity<'t>>,
    /// Whether every plan has a counterpart within these activities.
    pub is_bounded: bool,
    /// The updates that fire once, when the literal is first made false: a bin counts as used.
    pub first_uses: IndexMap<FactLit, &'t [Update], FxBuildHasher>,
    /// The fluents that are set, or change by amounts that vary, and those that are mixed up with them.
    pub linked: FxHashSet<FluentId>,
}

pub fn inequalities(comparison: &Comparison) -> Vec<Comparison> {
    if comparison.relation != Relation::Equal {
        return vec![comparison.clone()];
    }
    let sides = [comparison.expression.clone(), -&comparison.expression];
    sides.map(|expression| Comparison { expression, relation: Relation::AtMost }).into()
}

pub fn is_constant_change(update: &Update) -> bool {
    update.constant_amount().is_some()
}

/// Those whose start may be possible from `state` on, as far as constants tell.
fn candidates<'t>(operators: &[Operator<'t>], state: &SymbolicState) -> Vec<Operator<'t>> {
    let mut candidates = operators.to_vec();
    loop {
        let made: FxHashSet<_> = candidates.iter().flat_map(|operator| operator.made()).collect();
        let updates =
            candidates.iter().flat_map(|operator| operator.action.phases()).flat_map(Action::updates);
        let changed: FxHashSet<_> = updates.map(|update| update.fluent).collect();
        let may_hold = |test: &Comparison| {
            let is_fixed = |fluent: FluentId| {
                !changed.contains(&fluent) && state.values[fluent.index()].as_constant().is_some()
            };
            !test.expression.variables().all(is_fixed)
                || test.relation.admits(&state.value(&test.expression).constant)
        };
        let before = candidates.len();
        candidates.retain(|operator| {
            let needs = &operator.action.precondition;
            needs.facts.iter().all(|literal| state.literal(*literal) != Lit::FALSE || made.contains(literal))
                && needs.comparisons.iter().all(may_hold)
        });
        if candidates.len() == before {
            return candidates;
        }
    }
}

fn linked_fluents(operators: &[Operator], goal: &Condition) -> FxHashSet<FluentId> {
    let phases = || operators.iter().flat_map(|operator| operator.action.phases());
    let mut linked = FxHashSet::default();
    for update in phases().flat_map(Action::updates).filter(|update| !is_constant_change(update)) {
        linked.extend(update.value.variables().chain([update.fluent]));
    }
    let mut known = 0;
    while linked.len() > std::mem::replace(&mut known, linked.len()) {
        let conditions = phases().flat_map(Action::conditions).chain([goal]);
        for test in conditions.flat_map(Condition::parts).flat_map(|part| &part.comparisons) {
            if test.expression.variables().any(|fluent| linked.contains(&fluent)) {
                linked.extend(test.expression.variables());
            }
        }
    }
    linked
}

/// The effect of the phase that fires only if it is the first to make `literal` false, and does nothing but count.
fn first_use(phase: &Action, literal: FactLit) -> Option<&Effect> {
    let effect = phase
        .effects
        .iter()
        .filter(|effect| effect.condition == Condition::literal(literal))
        .exactly_one()
        .ok()?;
    let ends_it =
        effect.facts == [!literal] || effect.facts.is_empty() && phase.certain_effects().contains(&!literal);
    (ends_it && effect.updates.iter().all(is_constant_change)).then_some(effect)
}

fn first_uses<'t>(
    operators: &[Operator<'t>],
    linked: &FxHashSet<FluentId>,
) -> IndexMap<FactLit, &'t [Update], FxBuildHasher> {
    let phases = || operators.iter().flat_map(|operator| operator.action.phases());
    let mut uses = IndexMap::<_, Option<&[Update]>, FxBuildHasher>::default();
    if !operators.iter().any(|operator| operator.has_conditional_effects()) {
        return IndexMap::default();
    }
    let read: FxHashSet<_> =
        phases().flat_map(Action::expressions).flat_map(|read| read.variables()).collect();
    let is_unread = |update: &Update| !read.contains(&update.fluent) && !linked.contains(&update.fluent);
    for phase in phases() {
        for &made in phase.effects.iter().flat_map(|effect| &effect.facts) {
            let own = first_use(phase, !made)
                .map(|effect| &effect.updates[..])
                .filter(|own| own.iter().all(is_unread));
            uses.entry(!made)
                .and_modify(|known| *known = known.filter(|&known| Some(known) == own))
                .or_insert(own);
        }
    }
    let is_never_restored = |literal: &FactLit| !uses.contains_key(&!*literal);
    uses.iter()
        .filter(|entry| is_never_restored(entry.0))
        .filter_map(|(&literal, &updates)| Some((literal, updates?)))
        .collect()
}

/// Whether several occurrences in a row can be written as one with a count.
fn can_be_counted(operator: Operator) -> bool {
    let needs = &operator.action.precondition;
    !operator.has_conditional_effects()
        && needs.disjunctions.is_empty()
        && operator.consumed().next().is_none()
}

impl<'t> Block<'t> {
    pub fn new(
        context: &Context<'t>,
        operators: &[Operator<'t>],
        state: &SymbolicState,
        builder: &Builder,
    ) -> Result<Self, Unfit> {
        let operators = candidates(operators, state);
        let groups = group(&operators, &context.usage, state, builder);
        context.require_bounds(&groups)?;
        let linked = linked_fluents(&operators, &context.goal);
        let first_uses = first_uses(&operators, &linked);
        let mut block = Self { activities: Vec::new(), is_bounded: true, first_uses, linked };
        for group in groups {
            block.add_group(context, &group)?;
        }
        Ok(block)
    }

    fn add_group(&mut self, context: &Context, group: &Group<'t>) -> Result<(), Unfit> {
        let asked = context.settings.copies as u64;
        let is_counted =
            context.timed.is_none() && matches!(group.operators[..], [only] if can_be_counted(only));
        let (most_written, otherwise) =
            if is_counted { (MOST_COUNT, COUNT_PER_COPY * asked) } else { (MOST_COPIES, asked) };
        let most = group.bound.map_or(otherwise, |bound| bound.min(most_written.max(otherwise)));
        self.is_bounded &= Some(most) == group.bound;
        let (copies, most) = if is_counted { (most.min(1), most) } else { (most, 1) };
        if self.activities.len() as u64 + copies > context.settings.most_size.isqrt() * 4 {
            return Err(Unfit::TooLarge);
        }
        for copy in 0..copies {
            let (operators, factors) = (group.operators.clone(), Factors::of(&group.operators));
            let (items, subsets) = self.gather(&operators)?;
            self.activities.push(Activity { operators, factors, most, is_copy: copy > 0, items, subsets });
        }
        Ok(())
    }

    #[expect(clippy::type_complexity, reason = "these are two fields of an activity")]
    fn gather(
        &self,
        operators: &[Operator<'t>],
    ) -> Result<(Vec<(Part, Item<'t>, usize)>, IndexSet<Vec<u32>, FxBuildHasher>), Unfit> {
        let mut owners = IndexMap::<_, Vec<u32>, FxBuildHasher>::default();
        for (index, &operator) in (0..).zip(operators) {
            for (part, phase) in operator.parts() {
                if !phase
                    .updates()
                    .map(|update| update.fluent)
                    .filter(|fluent| self.linked.contains(fluent))
                    .all_unique()
                {
                    return Err(Unfit::Construct(
                        "two effects at one time on a fluent that is also assigned",
                    ));
                }
                self.visit_items(operator, phase, |item| {
                    let own = owners.entry((part, item)).or_default();
                    if own.last() != Some(&index) {
                        own.push(index);
                    }
                });
            }
        }
        let mut subsets = IndexSet::default();
        let items = owners
            .into_iter()
            .map(|((part, item), subset)| (part, item, subsets.insert_full(subset).0))
            .collect();
        Ok((items, subsets))
    }

    fn visit_items(&self, operator: Operator<'t>, phase: &'t Action, mut visit: impl FnMut(Item<'t>)) {
        let certain = phase.effects.first().filter(|effect| effect.condition.is_true());
        let mut changes = FxHashMap::default();
        for update in certain.iter().flat_map(|effect| &effect.updates) {
            let (fluent, amount) = (update.fluent, update.value.constant.clone());
            if self.linked.contains(&fluent) {
                visit(Item::Updates(update));
            } else if !amount.is_zero() {
                let limit =
                    limit_on(phase, fluent, &sign_of(&amount)).map(|limit| limit.raised_by(&amount.abs()));
                let change =
                    Change { fluent, amount, limit, is_loan: operator.action.borrows(fluent).is_some() };
                changes.insert(fluent, change.clone());
                visit(Item::Changes(change));
            }
        }
        for &literal in &phase.precondition.facts {
            visit(Item::Needs { literal, consumes: phase.certain_effects().contains(&!literal) });
        }
        for inequality in phase.precondition.comparisons.iter().flat_map(inequalities) {
            let own = match inequality.expression.terms() {
                [(fluent, weight)] => {
                    changes.get(fluent).filter(|change| (&change.amount * weight).is_positive())
                }
                _ => None,
            };
            visit(Item::Compares(inequality, own.cloned()));
        }
        for options in &phase.precondition.disjunctions {
            visit(Item::NeedsOneOf(options));
        }
        for &literal in phase.certain_effects() {
            visit(Item::Makes { literal, consumes: phase.consumes(!literal) });
        }
        for effect in phase.effects_under_conditions() {
            match effect.condition.facts.first().filter(|&&literal| {
                self.first_uses.contains_key(&literal)
                    && first_use(phase, literal).is_some_and(|own| std::ptr::eq(own, effect))
            }) {
                Some(_) if effect.facts.is_empty() => {}
                Some(&literal) => visit(Item::Makes {
                    literal: !literal,
                    consumes: phase.precondition.facts.contains(&literal),
                }),
                None => visit(Item::Fires(effect)),
            }
        }
    }
}
