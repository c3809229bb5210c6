//! What follows from a state: the values of terms that are not linear, and the facts that rules derive.
//!
//! Both are stored in a state like any other fluent or fact, and are worked out afresh after each change.

use super::{Condition, Expression, FactId, FactLit, FluentId, Rows};
use crate::input::limits;
use crate::num::{Operator, Rational};

/// `fluent` has the value `left operator right`. Its operands hold only terms before it.
#[derive(Clone, Debug)]
pub struct Term {
    pub fluent: FluentId,
    pub operator: Operator,
    pub left: Expression,
    pub right: Expression,
}

impl Term {
    /// `None` if it is too long to work out. A division by zero gives 0: its readers have a guard that fails.
    pub fn value(&self, evaluate: impl Fn(&Expression) -> Rational) -> Option<Rational> {
        let (left, right) = (evaluate(&self.left), evaluate(&self.right));
        let factors = if self.operator == Operator::Power { right.abs().to_i64()? as usize } else { 1 };
        (left.words() * factors + right.words() <= limits::VALUE_WORDS)
            .then(|| self.operator.apply(left, right).unwrap_or_default())
    }
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub head: FactId,
    /// It has no derived fact of a higher stratum, and negates only those of lower ones.
    pub body: Condition,
    pub stratum: u32,
}

/// A state, in whatever form, as far as rules are concerned.
pub trait Facts {
    fn has(&self, literal: FactLit) -> bool;
    fn make(&mut self, literal: FactLit);
    /// Whether the body of the rule at this position holds.
    fn fires(&self, position: usize, rule: &Rule) -> bool;
}

#[derive(Clone, Debug, Default)]
pub struct Derivation {
    /// By fluent.
    pub terms: Vec<Term>,
    /// By stratum, and within that by head.
    rules: Vec<Rule>,
    /// By fact: the rules of its own stratum that read it.
    watchers: Rows<u32>,
    /// By fact, if there are rules.
    strata: Vec<Option<u32>>,
}

impl Derivation {
    pub fn new(terms: Vec<Term>, rules: Vec<Rule>, fact_count: usize) -> Self {
        // A rule for each option, so that a new fact has only the options that read it looked at again.
        let split = |rule: Rule| match &rule.body.disjunctions[..] {
            [options] if rule.body.facts.is_empty() && rule.body.comparisons.is_empty() => {
                options.iter().map(|body| Rule { body: body.clone(), ..rule }).collect()
            }
            _ => vec![rule],
        };
        let mut rules: Vec<_> = rules.into_iter().flat_map(split).collect();
        rules.sort_by_key(|rule| (rule.stratum, rule.head));
        let mut strata = vec![None; if rules.is_empty() { 0 } else { fact_count }];
        for rule in rules.iter() {
            strata[rule.head.index()] = Some(rule.stratum);
        }
        let mut readers = vec![Vec::new(); strata.len()];
        for (position, rule) in (0..).zip(&rules) {
            let facts = rule.body.parts().flat_map(|part| &part.facts).map(|literal| literal.fact().index());
            for fact in facts.filter(|&fact| strata[fact] == Some(rule.stratum)) {
                readers[fact].push(position);
            }
        }
        let mut watchers = Rows::default();
        for row in readers.into_iter() {
            watchers.push(row);
        }
        Self { terms, rules, watchers, strata }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.terms.is_empty() && self.rules.is_empty()
    }

    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// The expressions whose exact values it depends on.
    pub fn operands(&self) -> impl Iterator<Item = &Expression> {
        let tests = self.rules.iter().flat_map(|rule| rule.body.parts()).flat_map(|part| &part.comparisons);
        self.terms.iter().flat_map(|term| [&term.left, &term.right]).chain(tests.map(|test| &test.expression))
    }

    /// The fluents in the expression's terms, however deep.
    pub fn within_terms(&self, expression: &Expression) -> Vec<FluentId> {
        let term = |fluent| {
            self.terms.binary_search_by_key(&fluent, |term| term.fluent).ok().map(|at| &self.terms[at])
        };
        let (mut pending, mut found): (Vec<_>, _) =
            (expression.variables().filter_map(term).collect(), Vec::new());
        while let Some(outer) = pending.pop() {
            for fluent in outer.left.variables().chain(outer.right.variables()) {
                term(fluent).map_or_else(|| found.push(fluent), |inner| pending.push(inner));
            }
        }
        found
    }

    /// `None` unless the fact is derived.
    #[inline]
    pub fn stratum(&self, fact: FactId) -> Option<u32> {
        *self.strata.get(fact.index())?
    }

    /// The positions of the rules of its own stratum that read a derived fact.
    pub fn watchers(&self, fact: FactId) -> &[u32] {
        self.watchers.row(fact.0)
    }

    /// Sets the derived facts, and returns how many bodies it has tested.
    pub fn conclude(&self, facts: &mut impl Facts) -> u64 {
        for rule in self.rules.iter() {
            facts.make(FactLit::new(rule.head, false));
        }
        let (mut pending, mut tested) = (Vec::new(), 0);
        for first in 0..self.rules.len() as u32 {
            pending.push(first);
            while let Some(position) = pending.pop() {
                let rule = &self.rules[position as usize];
                tested += 1;
                if !facts.has(FactLit::new(rule.head, true)) && facts.fires(position as usize, rule) {
                    facts.make(FactLit::new(rule.head, true));
                    pending.extend(self.watchers(rule.head).iter().filter(|&&watcher| watcher < first));
                }
            }
        }
        tested
    }
}
