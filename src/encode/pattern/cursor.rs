//! The state at one place in a pattern, in the formula's terms.

use smallvec::SmallVec;

use crate::encode::clausify::Clausify;
use crate::lcnf::{Formula, Lit, NumVar, Sort};
use crate::num::{Constraint, Linear, Relation};
use crate::task::{
    ActionId, Comparison, Condition, Expression, FactLit, FluentId, Interval, Region, Side, State, Task,
};

pub type Term = Linear<NumVar>;

/// A longer sum gets a variable of its own, which keeps the formula linear in the pattern's length.
const MOST_TERMS: usize = 10;

/// The fact has the value `made` if one of `makers` is true, and else that of `before`. Its own
/// variable is made only when it is read or changed the other way.
#[derive(Clone)]
struct Fact {
    before: Lit,
    made: bool,
    makers: SmallVec<[Lit; 4]>,
}

pub struct Cursor<'t> {
    pub task: &'t Task,
    pub values: Vec<Term>,
    facts: Vec<Fact>,
    ranges: &'t [Interval],
    place: usize,
    action: ActionId,
}

impl<'t> Cursor<'t> {
    pub fn new(task: &'t Task, start: &State, ranges: &'t [Interval]) -> Self {
        let fact = |&holds| Fact { before: Lit::constant(holds), made: holds, makers: SmallVec::new() };
        let values = start.values.iter().cloned().map(Linear::constant).collect();
        Self {
            task,
            values,
            facts: start.facts.iter().map(fact).collect(),
            ranges,
            place: 0,
            action: ActionId(0),
        }
    }

    pub fn move_to(&mut self, action: ActionId) {
        self.place += 1;
        self.action = action;
    }

    pub fn name(&self, role: &str) -> String {
        format!("{role}{}@{}", self.task.action_name(self.action), self.place)
    }

    pub fn fluent_name(&self, fluent: FluentId) -> String {
        format!("{}@{}", self.task.fluents[fluent.index()].name, self.place)
    }

    pub fn value(&self, expression: &Expression) -> Term {
        expression.substitute(|fluent| &self.values[fluent.index()])
    }

    /// The values that `expression` can have in a reachable state.
    pub fn range(&self, expression: &Expression) -> Interval {
        Region::new(self.ranges, &[]).range(expression)
    }

    fn trigger(&self, formula: &mut Formula, constraint: Constraint<NumVar>) -> Lit {
        let number = formula.boolean_count();
        formula.new_trigger(constraint, || format!("test-{number}@{}", self.place))
    }

    pub fn assert_if(&self, formula: &mut Formula, guard: Lit, constraint: Constraint<NumVar>) {
        let trigger = self.trigger(formula, constraint);
        formula.add_clause([!guard, trigger]);
    }

    /// A new variable for a value of `fluent`: an integer if all of `terms` are.
    pub fn variable_like(&self, formula: &mut Formula, terms: &[&Term], fluent: FluentId) -> Term {
        let is_integer = terms.iter().all(|term| formula.is_integral(term));
        Linear::variable(
            formula.new_numeric(if is_integer { Sort::Integer } else { Sort::Real }, || {
                self.fluent_name(fluent)
            }),
        )
    }

    /// After a change, states the fluent's range outright. The precondition that keeps it in range
    /// binds only if its action runs, but this the simplex sees from the start.
    pub fn settle(&mut self, formula: &mut Formula, fluent: FluentId) {
        let at = fluent.index();
        if self.values[at].terms().len() > MOST_TERMS {
            let variable = self.variable_like(formula, &[&self.values[at]], fluent);
            self.assert_if(formula, Lit::TRUE, Constraint::new(&variable, Relation::Equal, &self.values[at]));
            self.values[at] = variable;
        }
        for side in Side::BOTH {
            if let Some(bound) = self.ranges[at].bound(side) {
                self.assert_if(formula, Lit::TRUE, side.limit(&self.values[at], bound));
            }
        }
    }

    /// From here on `literal` holds if `maker` is true.
    pub fn make(&mut self, formula: &mut Formula, literal: FactLit, maker: Lit) {
        let at = literal.fact().index();
        if self.facts[at].made != literal.is_positive() {
            self.literal(formula, literal);
            self.facts[at].made = literal.is_positive();
        }
        if self.facts[at].before != Lit::constant(literal.is_positive()) {
            self.facts[at].makers.push(maker);
        }
    }

    fn may_have(&self, literal: FactLit) -> bool {
        let fact = &self.facts[literal.fact().index()];
        fact.before != Lit::constant(!literal.is_positive()) || !fact.makers.is_empty()
    }
}

impl Clausify for Cursor<'_> {
    fn literal(&mut self, formula: &mut Formula, literal: FactLit) -> Lit {
        let fact = &mut self.facts[literal.fact().index()];
        if !fact.makers.is_empty() {
            let mut reasons = std::mem::take(&mut fact.makers);
            reasons.extend(Some(fact.before.with_sign(fact.made)).filter(|&already| already != Lit::FALSE));
            fact.before = if let [only] = reasons[..] {
                only.with_sign(fact.made)
            } else {
                let holds = formula
                    .new_boolean(|| format!("{}@{}", self.task.facts[literal.fact().index()], self.place));
                let is_made = holds.with_sign(fact.made);
                for &reason in reasons.iter() {
                    formula.add_clause([!reason, is_made]);
                }
                formula.add_clause(reasons.into_iter().chain([!is_made]));
                holds
            };
        }
        fact.before.with_sign(literal.is_positive())
    }

    fn test(&mut self, formula: &mut Formula, comparison: &Comparison) -> Lit {
        self.trigger(formula, comparison.substitute(|fluent| &self.values[fluent.index()]))
    }

    fn may_hold(&self, condition: &Condition) -> bool {
        let may_pass = |test: &Comparison| {
            test.expression.variables().any(|fluent| self.values[fluent.index()].as_constant().is_none())
                || test.holds(|fluent| &self.values[fluent.index()].constant)
        };
        condition.facts.iter().all(|&literal| self.may_have(literal))
            && condition.comparisons.iter().all(may_pass)
            && condition.disjunctions.iter().all(|options| options.iter().any(|option| self.may_hold(option)))
    }

    fn time(&self) -> usize {
        self.place
    }
}
