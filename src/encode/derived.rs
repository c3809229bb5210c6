//! Derived facts: each is true exactly if one of its rules fires.
//!
//! That alone would let facts support each other in a circle. So a fact that rules of its own stratum read has a
//! rank, and supports only facts of a higher one. Ranks are reals, and their constraints are difference logic.

use rustc_hash::FxHashMap;

use super::clausify::Clausify;
use super::moment::Moment;
use crate::lcnf::{Formula, Lit, NumVar, Sort};
use crate::num::{Constraint, Linear, Rational, Relation};
use crate::task::{Comparison, Condition, FactId, FactLit};

/// A moment as the rules for `head` see it.
struct Support<'a, 't> {
    now: &'a mut Moment<'t>,
    ranks: &'a FxHashMap<FactId, NumVar>,
    head: FactId,
}

impl Clausify for Support<'_, '_> {
    fn literal(&mut self, formula: &mut Formula, literal: FactLit) -> Lit {
        let (derivation, holds) = (&self.now.task.derivation, self.now.fact(literal));
        let ranks = self.ranks.get(&literal.fact()).zip(self.ranks.get(&self.head));
        let Some((&own, &head)) =
            ranks.filter(|_| derivation.stratum(literal.fact()) == derivation.stratum(self.head))
        else {
            return holds;
        };
        let above = &Linear::variable(own) + &Linear::constant(Rational::ONE);
        let number = formula.boolean_count();
        let supports = formula
            .new_trigger(Constraint::new(&above, Relation::AtMost, &Linear::variable(head)), || {
                format!("supports-{number}@{}", self.now.time)
            });
        formula.add_clause([!supports, holds]);
        supports
    }

    fn test(&mut self, formula: &mut Formula, comparison: &Comparison) -> Lit {
        self.now.test(formula, comparison)
    }

    fn may_hold(&self, condition: &Condition) -> bool {
        self.now.may_hold(condition)
    }

    fn time(&self) -> usize {
        self.now.time
    }
}

impl Moment<'_> {
    /// Gives each derived fact a new variable, which the other facts and the values decide.
    pub fn derive(&mut self, formula: &mut Formula) {
        let (task, time, mut ranks) = (self.task, self.time, FxHashMap::default());
        let by_head = || task.derivation.rules().chunk_by(|one, other| one.head == other.head);
        for head in by_head().map(|rules| rules[0].head) {
            let name = &task.facts[head.index()];
            self.facts[head.index()] = formula.new_boolean(|| format!("derived{name}@{time}"));
            if !task.derivation.watchers(head).is_empty() {
                ranks.insert(head, formula.new_numeric(Sort::Real, || format!("rank{name}@{time}")));
            }
        }
        for rules in by_head() {
            let (head, holds) = (rules[0].head, self.facts[rules[0].head.index()]);
            let mut supported = vec![!holds];
            for rule in rules {
                let failures = self.failures(formula, &rule.body);
                formula.add_clause(failures.into_iter().chain([holds]));
                supported.push(Support { now: self, ranks: &ranks, head }.witness(formula, &rule.body));
            }
            formula.add_clause(supported);
        }
    }
}
