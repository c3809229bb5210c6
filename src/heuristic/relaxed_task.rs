//! The task as a graph of needs and of the operators that meet them.
//!
//! A need is a fact literal, an inequality or a disjunction. An operator is an effect together with
//! all that it needs to fire, one option of a disjunction, or a way to decide a derived fact.
//! Inequalities that differ only in their
//! constant share a left side, so links to effects are made once for all of them.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::index::index_type;
use crate::num::{Rational, Relation};
use crate::task::{ActionId, Condition, Effect, Expression, FactLit, Region, Rows, Side, State, Task};

index_type!(
/// A fact literal, an inequality or a disjunction. Fact literals come first, under their own numbers.
Need
);
index_type!(OperatorId);
index_type!(LeftSideId);
index_type!(
/// An entry of [`RelaxedTask::rates`].
RateId
);

impl From<FactLit> for Need {
    fn from(literal: FactLit) -> Self {
        Self(literal.0)
    }
}

pub struct Operator {
    pub action: Option<ActionId>,
    pub needs: Vec<Need>,
    /// Fact literals, or the disjunction that this is an option of.
    pub adds: Vec<Need>,
    /// The left sides that it moves, each with its entry in [`RelaxedTask::rates`].
    pub moves: Vec<(LeftSideId, RateId)>,
}

/// `left side < limit` or `left side <= limit`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Inequality {
    pub left_side: LeftSideId,
    pub limit: Rational,
    pub is_strict: bool,
}

impl Inequality {
    pub fn admits(&self, value: &Rational) -> bool {
        if self.is_strict { *value < self.limit } else { *value <= self.limit }
    }
}

#[derive(Default)]
pub struct LeftSide {
    pub inequalities: Vec<Need>,
    /// The operators that may lower it, each with its rate.
    pub lowerers: Vec<(OperatorId, RateId)>,
}

/// What a rate can do in some reachable state.
#[derive(Clone, Copy)]
pub struct RateTraits {
    pub may_lower: bool,
    pub may_raise: bool,
    /// It comes of sets, so that a second use changes nothing more.
    pub is_final: bool,
    /// If it depends on the state, the need that it be negative.
    pub need: Option<Need>,
}

#[derive(Default)]
pub struct RelaxedTask {
    pub operators: Vec<Operator>,
    /// By action, the operators of its effects.
    action_operators: Vec<std::ops::Range<u32>>,
    pub literal_count: usize,
    /// By need after the literals; `None` for a disjunction.
    inequalities: Vec<Option<Inequality>>,
    /// By need.
    pub consumers: Rows<OperatorId>,
    pub adders: Rows<OperatorId>,
    /// By operator, those of its add effects that something needs, and those of its moves that may lower a left side.
    pub useful_adds: Rows<Need>,
    pub useful_moves: Rows<(LeftSideId, RateId)>,
    /// The operators that need nothing.
    pub free_operators: Vec<OperatorId>,
    /// The literals that an operator or the goal needs.
    pub needed_literals: Vec<Need>,
    pub forms: IndexSet<Expression, FxBuildHasher>,
    pub left_sides: Vec<LeftSide>,
    /// By how much one use changes a left side.
    pub rates: IndexSet<Expression, FxBuildHasher>,
    pub rate_traits: Vec<RateTraits>,
    /// The goal's conjuncts, each with its needs.
    pub goals: Vec<(Condition, Vec<Need>)>,
    /// By action: its price, as a multiple of the mean; 0 for all if they are equal.
    pub relative_prices: Vec<f32>,
    /// The number of links, a measure of the work that one pass over the graph takes.
    pub size: u64,
}

#[derive(Default)]
struct Builder {
    relaxed: RelaxedTask,
    inequalities: FxHashMap<Inequality, Need>,
    disjunctions: FxHashMap<Vec<Condition>, Need>,
}

impl RelaxedTask {
    /// `reachable` includes every reachable state.
    pub fn new(task: &Task, reachable: &Region) -> Self {
        let mut builder = Builder::default();
        builder.relaxed.literal_count = 2 * task.facts.len();
        let mut effects = Vec::new();
        for id in task.action_ids() {
            let action = task.action(id);
            let shared = builder.needs(task, &action.precondition);
            let own: Vec<_> =
                action.effects.iter().map(|effect| builder.needs(task, &effect.condition)).collect();
            let first = OperatorId::at(builder.relaxed.operators.len());
            for (effect, mut needs) in action.effects.iter().zip(own) {
                needs.extend(&shared);
                let operator = builder.add_operator(
                    Some(id),
                    needs,
                    effect.facts.iter().map(|&literal| Need::from(literal)).collect(),
                );
                effects.extend(Some((operator, effect)).filter(|_| !effect.updates.is_empty()));
            }
            builder.relaxed.action_operators.push(first.0..builder.relaxed.operators.len() as u32);
        }
        builder.relaxed.goals = task
            .goal
            .conjuncts()
            .map(|goal| (builder.needs(task, &goal), goal))
            .map(|(needs, goal)| (goal, needs))
            .collect();
        builder.add_rules(task);
        let prices = || task.actions.iter().map(|action| f64::from(action.price));
        let mean = prices().sum::<f64>() / task.actions.len() as f64;
        let differ = prices().any(|price| price != f64::from(task.actions[0].price));
        builder.relaxed.relative_prices =
            prices().map(|price| if differ { (price / mean) as f32 } else { 0.0 }).collect();
        builder.link_left_sides(task, reachable, &effects);
        builder.finish()
    }

    pub fn need_count(&self) -> usize {
        self.literal_count + self.inequalities.len()
    }

    /// The literal that the need is, unless it is an inequality or a disjunction.
    #[inline]
    pub fn literal(&self, need: Need) -> Option<FactLit> {
        (need.index() < self.literal_count).then_some(FactLit(need.0))
    }

    #[inline]
    pub fn inequality(&self, need: Need) -> Option<&Inequality> {
        self.inequalities[need.index().checked_sub(self.literal_count)?].as_ref()
    }

    #[inline]
    pub fn operator(&self, operator: OperatorId) -> &Operator {
        &self.operators[operator.index()]
    }

    pub fn operators_of(&self, action: ActionId) -> impl ExactSizeIterator<Item = OperatorId> + use<> {
        self.action_operators[action.index()].clone().map(OperatorId)
    }

    pub fn holds(&self, need: Need, state: &State) -> bool {
        match self.inequality(need) {
            Some(inequality) => inequality.admits(&state.evaluate(&self.forms[inequality.left_side.index()])),
            None if need.index() < self.literal_count => state.has(FactLit(need.0)),
            None => self
                .adders
                .row(need)
                .iter()
                .any(|&option| self.operator(option).needs.iter().all(|&inner| self.holds(inner, state))),
        }
    }

    /// By how much the left side of an inequality is above its limit.
    pub fn excess(&self, need: Need, state: &State) -> Rational {
        let excess = |inequality: &Inequality| {
            &state.evaluate(&self.forms[inequality.left_side.index()]) - &inequality.limit
        };
        self.inequality(need).map(excess).unwrap_or_default()
    }

    /// The operators that give the need, or may bring it nearer.
    pub fn achievers(&self, need: Need) -> impl Iterator<Item = OperatorId> {
        let left_side =
            self.inequality(need).map(|inequality| &self.left_sides[inequality.left_side.index()]);
        let lowerers =
            left_side.into_iter().flat_map(|left_side| &left_side.lowerers).map(|lowerer| lowerer.0);
        self.adders.row(need).iter().copied().chain(lowerers)
    }

    /// The fact literals that the operator makes false.
    pub fn deletes(&self, operator: OperatorId) -> impl Iterator<Item = Need> {
        let operator = self.operator(operator);
        operator
            .adds
            .iter()
            .filter(|_| operator.action.is_some())
            .map(|literal| Need::from(!FactLit(literal.0)))
    }
}

impl Builder {
    fn add_operator(
        &mut self,
        action: Option<ActionId>,
        mut needs: Vec<Need>,
        adds: Vec<Need>,
    ) -> OperatorId {
        needs.sort_unstable();
        needs.dedup();
        self.relaxed.operators.push(Operator { action, needs, adds, moves: Vec::new() });
        OperatorId::at(self.relaxed.operators.len() - 1)
    }

    /// A derived fact is false only if all its rules fail. A rule that reads its own stratum is left out of that,
    /// since facts that only support each other are false together.
    fn add_rules(&mut self, task: &Task) {
        for rules in task.derivation.rules().chunk_by(|one, other| one.head == other.head) {
            let (head, mut all_fail) = (FactLit::new(rules[0].head, true), Some(Condition::default()));
            for rule in rules {
                let needs = self.needs(task, &rule.body);
                self.add_operator(None, needs, vec![head.into()]);
                let mut facts = rule.body.parts().flat_map(|part| &part.facts);
                if !facts.any(|literal| task.derivation.stratum(literal.fact()) == Some(rule.stratum)) {
                    all_fail =
                        all_fail.and_then(|mut all| all.require_any(rule.body.negation()).then_some(all));
                }
            }
            if let Some(all_fail) = all_fail {
                let needs = self.needs(task, &all_fail);
                self.add_operator(None, needs, vec![(!head).into()]);
            }
        }
    }

    fn add_need(&mut self, inequality: Option<Inequality>) -> Need {
        self.relaxed.inequalities.push(inequality);
        Need::at(self.relaxed.need_count() - 1)
    }

    fn needs(&mut self, task: &Task, condition: &Condition) -> Vec<Need> {
        let mut needs: Vec<Need> = condition.facts.iter().map(|&literal| Need::from(literal)).collect();
        for test in &condition.comparisons {
            needs.extend(self.inequality(task, &test.expression, test.relation == Relation::Less));
            if test.relation == Relation::Equal {
                needs.extend(self.inequality(task, &-&test.expression, false));
            }
        }
        for options in &condition.disjunctions {
            needs.push(self.disjunctions.get(options).copied().unwrap_or_else(|| {
                let need = self.add_need(None);
                for option in options {
                    let option_needs = self.needs(task, option);
                    self.add_operator(None, option_needs, vec![need]);
                }
                self.disjunctions.insert(options.clone(), need);
                need
            }));
        }
        needs
    }

    /// The need `expression <= 0`, or `< 0`. There is none if the solver picks one of its values.
    fn inequality(&mut self, task: &Task, expression: &Expression, is_strict: bool) -> Option<Need> {
        if expression.variables().any(|fluent| task.fluents[fluent.index()].kind.is_picked()) {
            return None;
        }
        let mut form = expression.scaled(&expression.terms().first()?.1.abs().inverse());
        let limit = -std::mem::take(&mut form.constant);
        let left_side = self.relaxed.forms.insert_full(form).0;
        self.relaxed.left_sides.resize_with(self.relaxed.forms.len(), LeftSide::default);
        let inequality = Inequality { left_side: LeftSideId::at(left_side), limit, is_strict };
        Some(self.inequalities.get(&inequality).copied().unwrap_or_else(|| {
            let need = self.add_need(Some(inequality.clone()));
            self.relaxed.left_sides[left_side].inequalities.push(need);
            self.inequalities.insert(inequality, need);
            need
        }))
    }

    /// Links the conditions' left sides to the effects, and then the left sides of the rates that this finds.
    fn link_left_sides(&mut self, task: &Task, reachable: &Region, effects: &[(OperatorId, &Effect)]) {
        let mut writers = vec![Vec::new(); task.fluents.len()];
        for (operator, update) in effects
            .iter()
            .flat_map(|(operator, effect)| effect.updates.iter().map(move |update| (*operator, update)))
        {
            writers[update.fluent.index()].push((operator, update.change()));
        }
        let condition_left_sides = self.relaxed.left_sides.len();
        let mut left_side = 0;
        while left_side < self.relaxed.left_sides.len() {
            let terms = self.relaxed.forms[left_side].terms().iter();
            let mut changes: Vec<_> = terms
                .flat_map(|(fluent, factor)| {
                    writers[fluent.index()]
                        .iter()
                        .map(|(operator, change)| (*operator, change.scaled(factor)))
                })
                .collect();
            changes.sort_by_key(|change| change.0);
            changes.dedup_by(|later, kept| {
                let is_same = later.0 == kept.0;
                if is_same {
                    kept.1 = &kept.1 + &later.1;
                }
                is_same
            });
            for (operator, rate) in changes {
                self.link(task, reachable, left_side, operator, rate, left_side < condition_left_sides);
            }
            let within = task.derivation.within_terms(&self.relaxed.forms[left_side]);
            let writers = within.iter().flat_map(|fluent| &writers[fluent.index()]).map(|writer| writer.0);
            for operator in writers.sorted_unstable().dedup() {
                self.link_through_term(left_side, operator);
            }
            left_side += 1;
        }
    }

    /// What an operator does to a term is unknown: its rate reads as 0, and may be anything.
    fn link_through_term(&mut self, left_side: usize, operator: OperatorId) {
        let (index, is_new) = self.relaxed.rates.insert_full(Expression::default());
        self.relaxed.rate_traits.extend(is_new.then_some(RateTraits {
            may_lower: true,
            may_raise: true,
            is_final: false,
            need: None,
        }));
        self.relaxed.operators[operator.index()].moves.push((LeftSideId::at(left_side), RateId::at(index)));
        self.relaxed.left_sides[left_side].lowerers.push((operator, RateId::at(index)));
    }

    fn link(
        &mut self,
        task: &Task,
        reachable: &Region,
        left_side: usize,
        operator: OperatorId,
        rate: Expression,
        adds_needs: bool,
    ) {
        if rate.as_constant().is_some_and(Rational::is_zero) {
            return;
        }
        let index = self.relaxed.rates.get_index_of(&rate).unwrap_or_else(|| {
            let may_lower = reachable.extreme(&rate, Side::Low).is_none_or(|lowest| lowest.is_negative());
            let may_raise = reachable.extreme(&rate, Side::High).is_none_or(|highest| highest.is_positive());
            let need = if adds_needs && may_lower { self.inequality(task, &rate, true) } else { None };
            let mut terms = self.relaxed.forms[left_side].terms().iter();
            let is_final = terms.any(|(fluent, factor)| rate.coefficient(*fluent) == Some(&-factor));
            self.relaxed.rate_traits.push(RateTraits { may_lower, may_raise, is_final, need });
            self.relaxed.rates.insert_full(rate).0
        });
        let index = RateId::at(index);
        self.relaxed.operators[operator.index()].moves.push((LeftSideId::at(left_side), index));
        if self.relaxed.rate_traits[index.index()].may_lower {
            self.relaxed.left_sides[left_side].lowerers.push((operator, index));
        }
    }

    fn finish(self) -> RelaxedTask {
        let mut relaxed = self.relaxed;
        let operators = || relaxed.operators.iter().zip((0..).map(OperatorId));
        let needs =
            operators().flat_map(|(operator, id)| operator.needs.iter().map(move |&need| (need.0, id)));
        let adds = operators().flat_map(|(operator, id)| operator.adds.iter().map(move |&need| (need.0, id)));
        relaxed.consumers = Rows::grouping(relaxed.need_count(), needs);
        relaxed.adders = Rows::grouping(relaxed.need_count(), adds);
        let mut is_needed: Vec<_> =
            Need::below(relaxed.need_count()).map(|need| !relaxed.consumers.row(need).is_empty()).collect();
        for &need in relaxed.goals.iter().flat_map(|goal| &goal.1) {
            is_needed[need.index()] = true;
        }
        relaxed.size = relaxed.need_count() as u64;
        for (operator, id) in operators() {
            relaxed.useful_adds.push(operator.adds.iter().copied().filter(|&need| is_needed[need.index()]));
            let may_lower = |link: &(LeftSideId, RateId)| relaxed.rate_traits[link.1.index()].may_lower;
            relaxed.useful_moves.push(operator.moves.iter().copied().filter(may_lower));
            relaxed.free_operators.extend(operator.needs.is_empty().then_some(id));
            relaxed.size += (1 + operator.needs.len() + operator.adds.len() + operator.moves.len()) as u64;
        }
        relaxed.needed_literals =
            Need::below(relaxed.literal_count).filter(|&need| is_needed[need.index()]).collect();
        relaxed
    }
}
