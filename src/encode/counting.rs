//! The state equation: what must hold of the numbers of times that a plan uses each action, in any order.
//!
//! Each effect changes a fact or fluent by an amount within known limits, so for each of them
//!
//! ```text
//! sum of count * least change  <=  final value - initial value  <=  sum of count * greatest change
//! ```
//!
//! The final values must meet the goal. Every plan gives a solution, so if there is none there is no plan,
//! and the least cost of a solution is a bound (Pommerening and others, 2014; Piacentini and others, 2018).

use super::clausify::Clausify;
use crate::lcnf::{Formula, Lit, NumVar, Sort};
use crate::num::{Constraint, Linear, Rational, Relation};
use crate::task::{
    Action, Comparison, Condition, Effect, Expression, FactId, FactLit, FluentId, FluentKind, Interval,
    Invariants, RelaxedGraph, Side, StateVariable, Task, UpdateKind,
};

/// The account of one fact or fluent.
pub struct Balance {
    pub variable: StateVariable,
    /// The least and the greatest final value, in terms of the counts; `None` is infinite.
    pub limits: [Option<Linear<NumVar>>; 2],
    /// What is known of the final value whatever the counts.
    pub end: Interval,
}

/// A count is a numeric variable of the formula, and they are the first.
pub struct StateEquation<'t> {
    task: &'t Task,
    /// By action: its count, unless it never applies.
    pub counts: Vec<Option<NumVar>>,
    /// The count of each conditional effect, and that of its action.
    firings: Vec<(NumVar, NumVar)>,
    pub count_count: u32,
    /// The facts, then the fluents.
    pub balances: Vec<Balance>,
}

/// The truth of the fact wherever all of `conditions` hold, if it is known.
fn known(fact: FactId, conditions: [&Condition; 2], invariants: &Invariants) -> Option<bool> {
    let rules_out = |value| {
        conditions
            .iter()
            .any(|condition| invariants.excludes_any(&condition.facts, &[FactLit::new(fact, value)]))
    };
    [true, false].into_iter().find(|&value| rules_out(!value))
}

/// By how much the effect changes each fact and fluent, at least and at most.
fn changes(
    task: &Task,
    action: &Action,
    effect: &Effect,
    graph: &RelaxedGraph,
    invariants: &Invariants,
) -> Vec<(usize, Interval)> {
    let others = || action.effects.iter().filter(|other| !std::ptr::eq(*other, effect));
    let of_fact = |&literal: &FactLit| {
        let before = known(literal.fact(), [&action.precondition, &effect.condition], invariants);
        let flip = if literal.is_positive() { Rational::ONE } else { Rational::MINUS_ONE };
        let mut change =
            Interval::point(if before == Some(literal.is_positive()) { &Rational::ZERO } else { &flip });
        if before.is_none() || others().any(|other| other.facts.contains(&literal)) {
            change.include(&Rational::ZERO);
        }
        (literal.fact().index(), change)
    };
    let mut all: Vec<_> = effect.facts.iter().map(of_fact).collect();
    let mut region = graph.region();
    if !effect.updates.is_empty() && region.narrow(&action.precondition) && region.narrow(&effect.condition) {
        for update in &effect.updates {
            let mut change = region.range(&update.change());
            // Sets that fire together count once.
            if update.kind == UpdateKind::Set
                && others().flat_map(|other| &other.updates).any(|other| other.fluent == update.fluent)
            {
                change.include(&Rational::ZERO);
            }
            all.push((task.facts.len() + update.fluent.index(), change));
        }
    }
    all
}

impl<'t> StateEquation<'t> {
    pub fn new(task: &'t Task, graph: &RelaxedGraph, invariants: &Invariants) -> Self {
        let mut terms = vec![[Some(Vec::new()), Some(Vec::new())]; task.facts.len() + task.fluents.len()];
        let (mut counts, mut firings, mut count_count) = (Vec::new(), Vec::new(), 0);
        let mut new_count = || {
            count_count += 1;
            NumVar(count_count - 1)
        };
        for (id, action) in task.action_ids().zip(&task.actions) {
            counts.push((graph.is_enabled(id) && invariants.may_apply(id)).then(&mut new_count));
            let Some(own) = counts[id.index()] else { continue };
            for effect in &action.effects {
                let count = if effect.condition.is_true() { own } else { new_count() };
                firings.extend((count != own).then_some((count, own)));
                for (variable, change) in changes(task, action, effect, graph, invariants) {
                    for (sum, side) in terms[variable].iter_mut().zip(Side::BOTH) {
                        match (sum.as_mut(), change.bound(side)) {
                            (Some(sum), Some(bound)) => sum.push((count, bound.clone())),
                            _ => *sum = None,
                        }
                    }
                }
            }
        }
        let of_fact = |fact: FactId| {
            let number = |value: bool| Rational::from(i64::from(value));
            let wanted = known(fact, [&task.goal, &Condition::default()], invariants);
            let mut end = Interval::point(&number(wanted == Some(true)));
            end.include(&number(wanted != Some(false)));
            (StateVariable::Fact(fact), Some(number(task.initial.facts[fact.index()])), end)
        };
        let of_fluent = |fluent: FluentId| {
            let is_changing = task.fluents[fluent.index()].kind == FluentKind::Changing;
            let start = is_changing.then(|| task.initial.values[fluent.index()].clone());
            (StateVariable::Fluent(fluent), start, graph.interval(fluent).clone())
        };
        let facts = (0..task.facts.len() as u32).map(FactId).map(of_fact);
        let variables = facts.chain((0..task.fluents.len() as u32).map(FluentId).map(of_fluent));
        let balances = variables.zip(terms).map(|((variable, start, end), sums)| Balance {
            variable,
            limits: sums.map(|sum| Some(Linear::new(sum?, start.clone()?))),
            end,
        });
        Self { task, counts, firings, count_count, balances: balances.collect() }
    }

    /// The final value of an expression in terms of the counts, if they determine it.
    pub fn exact(&self, expression: &Expression) -> Option<Linear<NumVar>> {
        let of = |fluent: FluentId| self.balances[self.task.facts.len() + fluent.index()].exact();
        expression
            .variables()
            .all(|fluent| of(fluent).is_some())
            .then(|| expression.substitute(|fluent| of(fluent).expect("all are exact")))
    }

    /// Writes the equation into an empty formula, with counts of the given sort. Each balance holds if the
    /// literal does that `guard` gives for it. Returns the final value of each fluent.
    pub fn write(
        &self,
        formula: &mut Formula,
        sort: Sort,
        mut guard: impl FnMut(&mut Formula, StateVariable) -> Lit,
    ) -> Vec<Linear<NumVar>> {
        let require = |formula: &mut Formula, guard: Lit, constraint: Constraint<NumVar>| {
            let holds = formula.new_trigger(constraint, String::new);
            formula.add_clause([!guard, holds]);
        };
        for _ in 0..self.count_count {
            let count = Linear::variable(formula.new_numeric(sort, String::new));
            require(formula, Lit::TRUE, Side::Low.limit(&count, &Rational::ZERO));
        }
        for &(firings, uses) in &self.firings {
            require(
                formula,
                Lit::TRUE,
                Constraint::new(&Linear::variable(firings), Relation::AtMost, &Linear::variable(uses)),
            );
        }
        let mut values = Vec::new();
        for balance in &self.balances {
            let guard = guard(formula, balance.variable);
            let mut within = balance.limits.clone();
            if let StateVariable::Fluent(_) = balance.variable {
                let value = balance
                    .exact()
                    .cloned()
                    .unwrap_or_else(|| Linear::variable(formula.new_numeric(Sort::Real, String::new)));
                for (limit, side) in balance.limits.iter().zip(Side::BOTH) {
                    for limit in limit.iter() {
                        require(formula, guard, side.limit(&(&value - limit), &Rational::ZERO))
                    }
                }
                within = [Some(value.clone()), Some(value.clone())];
                values.push(value);
            }
            // The least that it can end at is not above what is allowed, and the greatest not below.
            for (limit, side) in within.iter().zip([Side::High, Side::Low]) {
                if let Some(constraint) =
                    limit.as_ref().zip(balance.end.bound(side)).map(|(limit, bound)| side.limit(limit, bound))
                {
                    let is_idle =
                        |term: &(NumVar, Rational)| term.0.0 < self.count_count && term.1.is_negative();
                    if constraint.expression.constant.is_positive()
                        || !constraint.expression.terms().iter().all(is_idle)
                    {
                        require(formula, guard, constraint);
                    }
                }
            }
        }
        End(&values).require(formula, Lit::TRUE, &self.task.goal);
        values
    }
}

impl Balance {
    pub fn exact(&self) -> Option<&Linear<NumVar>> {
        self.limits[0].as_ref().filter(|_| self.limits[0] == self.limits[1])
    }
}

/// The final state. The balances see to the facts of the goal, and any other may hold.
struct End<'a>(&'a [Linear<NumVar>]);

impl Clausify for End<'_> {
    fn literal(&mut self, _: &mut Formula, _: FactLit) -> Lit {
        Lit::TRUE
    }

    fn test(&mut self, formula: &mut Formula, comparison: &Comparison) -> Lit {
        let constraint = comparison.substitute(|fluent| &self.0[fluent.index()]);
        formula.new_trigger(constraint, String::new)
    }

    fn may_hold(&self, _: &Condition) -> bool {
        true
    }

    fn time(&self) -> usize {
        0
    }
}
