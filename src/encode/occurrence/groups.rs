//! How often operators can occur, and which of them are alternatives to each other.
//!
//! | an operator | occurs at most |
//! |---|---|
//! | consumes a literal | as often as that is supplied, together with its other consumers |
//! | moves a fluent towards a limit of its own, and nothing moves it back | as often as there is room |
//! | the same, and all that moves it back has a bound | as often as there can ever be room |
//! | only makes literals true for good, at no gain | once, together with those that make the same ones |
//!
//! The last row is no bound on plans: it says that a plan loses nothing when the later occurrences are dropped.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::builder::Builder;
use super::operator::{Operator, Part, limit_on, sign_of};
use super::state::SymbolicState;
use super::usage::Usage;
use crate::lcnf::Lit;
use crate::num::Rational;
use crate::task::{Action, FactLit, FluentId, Update};

/// Each link takes a pass over all operators.
const LONGEST_SUPPLY_CHAIN: usize = 60;

/// Operators that share a bound.
pub struct Group<'t> {
    pub operators: Vec<Operator<'t>>,
    /// On their occurrences together.
    pub bound: Option<u64>,
}

/// Operators with the same key occur once together.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Makes(Part, Vec<FactLit>),
    /// They need the fluent at this value, and move it on.
    Leaves(FluentId, Rational),
}

#[derive(Default)]
struct Token {
    consumers: Vec<usize>,
    producers: Vec<usize>,
    /// The producers that have no bound yet.
    pending: usize,
}

/// The scarcest token is taken first. Among equals it is the one whose consumers do the same job, since they are then
/// the alternatives for that job.
type Rank = (Reverse<u64>, u8, usize, Reverse<FactLit>);

struct Grouping<'a, 't> {
    operators: &'a [Operator<'t>],
    usage: &'a Usage,
    state: &'a SymbolicState,
    builder: &'a Builder,
    tokens: FxHashMap<FactLit, Token>,
    made: FxHashSet<FactLit>,
    /// By fluent that is updated: whether it may fall, and whether it may rise.
    moves: FxHashMap<FluentId, [bool; 2]>,
    ready: BinaryHeap<Rank>,
    group_of: Vec<Option<usize>>,
    groups: Vec<Group<'t>>,
}

/// The groups of the operators that may occur from `state` on, with no others among them.
pub fn group<'t>(
    operators: &[Operator<'t>],
    usage: &Usage,
    state: &SymbolicState,
    builder: &Builder,
) -> Vec<Group<'t>> {
    let (tokens, made, moves, ready, groups) = Default::default();
    let group_of = vec![None; operators.len()];
    let mut grouping =
        Grouping { operators, usage, state, builder, tokens, made, moves, ready, group_of, groups };
    grouping.index();
    for event in (0..operators.len()).filter(|&index| operators[index].id().is_none()) {
        grouping.add_group(&[event], Some(1));
    }
    grouping.follow_tokens();
    grouping.group_by_keys();
    grouping.follow_tokens();
    for (index, &operator) in operators.iter().enumerate() {
        if grouping.group_of[index].is_none()
            && let Some(bound) = grouping.own_bound(operator)
        {
            grouping.add_group(&[index], Some(bound));
        }
    }
    grouping.follow_tokens();
    for _ in 0..LONGEST_SUPPLY_CHAIN {
        if !grouping.follow_supplies() {
            break;
        }
        grouping.follow_tokens();
    }
    for index in 0..operators.len() {
        grouping.add_group(&[index], None);
    }
    grouping.groups
}

impl<'t> Grouping<'_, 't> {
    fn index(&mut self) {
        for (index, operator) in self.operators.iter().enumerate() {
            for literal in operator.consumed() {
                self.tokens.entry(literal).or_default().consumers.push(index);
            }
        }
        for (index, operator) in self.operators.iter().enumerate() {
            for literal in operator.made() {
                self.made.insert(literal);
                if let Some(token) = self.tokens.get_mut(&literal) {
                    token.producers.push(index);
                    token.pending += 1;
                }
            }
            for update in operator.action.phases().flat_map(|phase| phase.updates()) {
                let amount = update.constant_amount();
                let moves = self.moves.entry(update.fluent).or_default();
                moves[0] |= amount.is_none_or(Rational::is_negative);
                moves[1] |= amount.is_none_or(Rational::is_positive);
            }
        }
        let unproduced = self.tokens.iter().filter(|token| token.1.pending == 0);
        self.ready = unproduced.map(|token| self.rank(*token.0)).collect();
    }

    fn rank(&self, literal: FactLit) -> Rank {
        let token = &self.tokens[&literal];
        // An operator that makes the literal at its start and at its end supplies it twice.
        let uses = token
            .producers
            .iter()
            .dedup_with_count()
            .map(|(uses, &producer)| (self.group_of[producer], uses));
        let supplies = uses.into_grouping_map().max().into_iter().map(|(group, uses)| {
            group
                .and_then(|group| self.groups[group].bound)
                .expect("it has a bound")
                .saturating_mul(uses as u64)
        });
        let supply = supplies.fold(u64::from(self.state.literal(literal) != Lit::FALSE), u64::saturating_add);
        let consumers = token.consumers.iter().map(|&consumer| self.operators[consumer]);
        let is_common = |made: &FactLit| consumers.clone().all(|consumer| consumer.made().contains(made));
        let common = self.operators[token.consumers[0]].made().filter(is_common);
        let purpose =
            common.map(|made| 2 * u8::from(self.usage.is_goal(made)) + u8::from(self.usage.is_needed(made)));
        (Reverse(supply), purpose.max().unwrap_or(0), token.consumers.len(), Reverse(literal))
    }

    /// Of those that have no group yet.
    fn add_group(&mut self, members: &[usize], bound: Option<u64>) {
        let members =
            members.iter().copied().dedup().filter(|&member| self.group_of[member].is_none()).collect_vec();
        if members.is_empty() {
            return;
        }
        for &member in &members {
            self.group_of[member] = Some(self.groups.len());
        }
        let operators = members.iter().map(|&member| self.operators[member]).collect_vec();
        self.groups.push(Group { operators: operators.clone(), bound });
        for literal in operators.iter().filter(|_| bound.is_some()).flat_map(|operator| operator.made()) {
            let Some(token) = self.tokens.get_mut(&literal) else { continue };
            token.pending -= 1;
            if token.pending == 0 {
                self.ready.push(self.rank(literal));
            }
        }
    }

    fn follow_tokens(&mut self) {
        while let Some((Reverse(supply), _, _, Reverse(literal))) = self.ready.pop() {
            self.add_group(&self.tokens[&literal].consumers.clone(), Some(supply));
        }
    }

    /// By fluent and by whether it rises: how far all operators together can move it that way, if that is bounded.
    fn supplies(&self) -> FxHashMap<(FluentId, bool), Option<Rational>> {
        let mut supplies = FxHashMap::<_, Option<Rational>>::default();
        for (operator, group) in self.operators.iter().zip(&self.group_of) {
            let bound = group.and_then(|group| i64::try_from(self.groups[group].bound?).ok());
            for update in operator.action.phases().flat_map(|phase| phase.updates()) {
                let Some(amount) = update.constant_amount() else {
                    supplies.extend([false, true].map(|rises| ((update.fluent, rises), None)));
                    continue;
                };
                let supply =
                    supplies.entry((update.fluent, amount.is_positive())).or_insert(Some(Rational::ZERO));
                *supply =
                    supply.take().zip(bound).map(|(sum, bound)| sum + amount.abs() * Rational::from(bound));
            }
        }
        supplies
    }

    /// Bounds the operators that use up what only bounded ones supply. Returns whether there were any.
    fn follow_supplies(&mut self) -> bool {
        if self.group_of.iter().all(Option::is_some) {
            return false;
        }
        let (supplies, known) = (self.supplies(), self.groups.len());
        for (index, operator) in self.operators.iter().enumerate() {
            let bound_by = |update: &Update| {
                let change =
                    operator.action.constant_change(update.fluent).filter(|change| !change.is_zero())?;
                let supply = supplies.get(&(update.fluent, change.is_negative()))?.as_ref()?;
                let (sign, step) = (sign_of(change), change.abs());
                let [at_first, _] =
                    self.builder.range(&self.state.values[update.fluent.index()].scaled(&sign))?;
                let room = limit_on(operator.action, update.fluent, &sign)?.value - at_first + supply;
                Some(((room / step).floor().to_i64()? + 1).max(0) as u64)
            };
            if self.group_of[index].is_none()
                && let Some(bound) = operator.action.updates().filter_map(bound_by).min()
            {
                self.add_group(&[index], Some(bound));
            }
        }
        self.groups.len() > known
    }

    fn group_by_keys(&mut self) {
        let mut keyed = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
        for (index, &operator) in
            self.operators.iter().enumerate().filter(|entry| self.group_of[entry.0].is_none())
        {
            if let Some(key) = self.lasting_effects(operator).or_else(|| self.value_left(operator)) {
                keyed.entry(key).or_default().push(index);
            }
        }
        for members in keyed.values() {
            self.add_group(members, Some(1));
        }
    }

    /// What the operator makes true for good, if a second occurrence would be of no use.
    fn lasting_effects(&self, operator: Operator) -> Option<Key> {
        let (usage, borrowing) = (self.usage, &self.usage.borrowing);
        if operator.has_conditional_effects() || usage.cost_per_action.is_negative() {
            return None;
        }
        let mut lasting = Vec::new();
        for (part, phase) in operator.parts() {
            for &made in phase.certain_effects() {
                if !borrowing.is_of_lock(made) {
                    lasting.push((part, made));
                }
            }
            for update in phase.updates() {
                let is_pool = borrowing.is_pool(update.fluent);
                let change = if is_pool { operator.action } else { phase }.constant_change(update.fluent)?;
                if usage.may_help(update.fluent, change) {
                    return None;
                }
            }
        }
        let is_for_good = lasting.iter().all(|&(_, made)| !self.made.contains(&!made));
        let helps_by_holding = borrowing.locks_of(operator.action).any(|lock| usage.is_needed(!lock));
        let part = lasting.iter().map(|entry| entry.0).all_equal_value().ok()?;
        (is_for_good && !helps_by_holding)
            .then(|| Key::Makes(part, lasting.iter().map(|entry| entry.1).sorted().collect()))
    }

    /// The constant changes of the phase to fluents that nothing moves the other way.
    fn one_way_changes(&self, phase: &'t Action) -> impl Iterator<Item = (FluentId, &'t Rational)> {
        let changes =
            phase.updates().filter_map(|update| Some((update.fluent, phase.constant_change(update.fluent)?)));
        changes.filter(|(fluent, change)| {
            !change.is_zero() && !self.moves[fluent][usize::from(change.is_negative())]
        })
    }

    fn value_left(&self, operator: Operator<'t>) -> Option<Key> {
        self.one_way_changes(operator.action).find_map(|(fluent, _)| {
            let [high, low] =
                [Rational::ONE, -Rational::ONE].map(|sign| limit_on(operator.action, fluent, &sign));
            let value = high?.value;
            (value == -low?.value).then_some(Key::Leaves(fluent, value))
        })
    }

    /// An operator that cannot overlap itself sees the effects of its last end at its next start.
    fn own_bound(&self, operator: Operator<'t>) -> Option<u64> {
        let start = operator.action;
        let end =
            start.durative.as_ref().map(|durative| &durative.end).filter(|_| self.usage.runs_alone(start));
        let mut undone = end.into_iter().flat_map(|end| end.certain_effects()).map(|&made| !made);
        if undone.any(|literal| start.precondition.facts.contains(&literal) && !self.made.contains(&literal))
        {
            return Some(1);
        }
        let changes = std::iter::once(start).chain(end).flat_map(|phase| self.one_way_changes(phase));
        let bounds = changes.filter_map(|(fluent, change)| {
            let (sign, step) = (sign_of(change), change.abs());
            let [at_first, _] = self.builder.range(&self.state.values[fluent.index()].scaled(&sign))?;
            let least =
                limit_on(start, fluent, &-&sign).map_or(at_first.clone(), |floor| at_first.max(-floor.value));
            let last = limit_on(start, fluent, &sign)?.rounded(&least, &step);
            Some((((last - least) / step).to_i64()? + 1).max(0) as u64)
        });
        bounds.min()
    }
}
