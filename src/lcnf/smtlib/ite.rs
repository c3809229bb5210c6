//! `ite` on numbers. A *choice* is a variable that equals one of two expressions, as a condition says.
//!
//! Two rewritings keep choices from hiding what is plain. What both branches share stays outside:
//! `ite(c, x, x - 8)` is `x + 8 * ite(c, 0, -1)`, which shows the remainder modulo 8. And a comparison with a
//! constant moves into the branches: `ite(c, 1, x) = 2` is `not c and x = 2`, which needs no new arithmetic.

use super::choices::{Choice, normalized};
use super::operators::Builder;
use super::terms::Term;
use crate::lcnf::sum::Sum;
use crate::lcnf::{NumVar, Sort};
use crate::num::{Constraint, Linear, Rational, Relation};

/// More shared terms stay inside, or a chain of choices would take quadratic space.
const MOST_SHARED_TERMS: usize = 64;

impl Builder {
    pub(super) fn ite(&mut self, condition: Term, then: Sum, otherwise: Sum) -> Sum {
        let mut branches = [then.finish(), otherwise.finish()];
        if !condition.is_positive() {
            branches.reverse();
        }
        let (condition, [first, second]) = (condition.with_sign(condition.is_positive()), &branches);
        if condition == Term::TRUE || first == second {
            return first.clone().into();
        }
        let is_whole = branches.iter().all(|branch| self.formula.is_integral(branch));
        let shared = first.terms().iter().filter(|term| second.coefficient(term.0) == Some(&term.1));
        let shared = Linear::new(shared.take(MOST_SHARED_TERMS + 1).cloned().collect(), Rational::ZERO);
        let (mut outside, mut unit) = (Linear::default(), Rational::ONE);
        if is_whole && (1..=MOST_SHARED_TERMS).contains(&shared.terms().len()) {
            let rests = branches.each_ref().map(|branch| branch - &shared);
            unit = rests.iter().fold(Rational::ZERO, |unit, rest| unit.gcd(&rest.step()).gcd(&rest.constant));
            branches = rests.map(|rest| rest.scaled(&unit.inverse()));
            outside = shared;
        }
        let variable =
            *self.choices.variables.entry(Choice { condition, branches }).or_insert_with_key(|choice| {
                let variable = self
                    .formula
                    .new_numeric(if is_whole { Sort::Integer } else { Sort::Real }, || "ite".into());
                self.choices.by_variable.insert(variable, (choice.clone(), false));
                variable
            });
        outside.plus_scaled(&Linear::variable(variable), &unit).into()
    }

    /// The term for `expression relation 0`.
    pub(super) fn comparison(&mut self, expression: Linear<NumVar>, relation: Relation) -> Term {
        let whole = Constraint { expression, relation };
        if self.choices.branches_of(&whole).is_none() {
            return self.plain_comparison(whole);
        }
        let whole = normalized(whole);
        let mut pending = vec![whole.clone()];
        while let Some(comparison) = pending.pop() {
            if self.choices.moved.contains_key(&comparison) {
                continue;
            }
            let term = match self.choices.branches_of(&comparison) {
                None => self.plain_comparison(comparison.clone()),
                Some((condition, branches)) => {
                    match branches.each_ref().map(|branch| self.choices.moved.get(branch).copied()) {
                        [Some(then), Some(otherwise)] => self.terms.ite(condition, then, otherwise),
                        _ => {
                            pending.push(comparison);
                            pending.extend(branches);
                            continue;
                        }
                    }
                }
            };
            self.choices.moved.insert(comparison, term);
        }
        self.choices.moved[&whole]
    }

    fn plain_comparison(&mut self, Constraint { expression, relation }: Constraint<NumVar>) -> Term {
        self.define_choices(&expression);
        self.terms.atom(expression, relation)
    }

    /// Asserts `(condition -> v = then) and (not condition -> v = otherwise)` for each choice `v` that the
    /// expression depends on.
    pub(super) fn define_choices(&mut self, expression: &Linear<NumVar>) {
        if self.choices.by_variable.is_empty() {
            return;
        }
        let mut pending: Vec<_> = expression.variables().collect();
        while let Some(variable) = pending.pop() {
            let Some((choice, is_defined @ false)) = self.choices.by_variable.get_mut(&variable) else {
                continue;
            };
            *is_defined = true;
            for (case, branch) in [choice.condition, !choice.condition].into_iter().zip(&choice.branches) {
                let equality = self.terms.atom(&Linear::variable(variable) - branch, Relation::Equal);
                self.definitions.push(self.terms.or([!case, equality]));
                pending.extend(branch.variables());
            }
        }
    }
}
