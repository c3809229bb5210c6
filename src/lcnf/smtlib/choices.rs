//! The variables that stand for an `ite` on numbers, and the comparisons that were moved into their branches.

use rustc_hash::FxHashMap;

use super::terms::Term;
use crate::lcnf::NumVar;
use crate::num::{Constraint, Linear, Rational, Relation};

/// Each choice may meet each constant. Past this many pairs, comparisons stay where they are.
const MOST_MOVED_COMPARISONS: usize = 1_000_000;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Choice {
    pub condition: Term,
    pub branches: [Linear<NumVar>; 2],
}

#[derive(Default)]
pub struct Choices {
    pub variables: FxHashMap<Choice, NumVar>,
    /// Each choice, and whether its definition is asserted. It is once an atom or a request has the variable.
    pub by_variable: FxHashMap<NumVar, (Choice, bool)>,
    pub moved: FxHashMap<Constraint<NumVar>, Term>,
}

impl Choices {
    /// The condition, and the comparison in each branch, if it sets a constant against one choice among
    /// constants and variables. The constant is then the same all the way down.
    pub fn branches_of(&self, comparison: &Constraint<NumVar>) -> Option<(Term, [Constraint<NumVar>; 2])> {
        let [(variable, _)] = comparison.expression.terms() else { return None };
        let Choice { condition, branches } = &self.by_variable.get(variable)?.0;
        let is_plain =
            |branch: &Linear<NumVar>| branch.terms().len() + usize::from(!branch.constant.is_zero()) <= 1;
        (branches.iter().all(is_plain) && self.moved.len() < MOST_MOVED_COMPARISONS).then(|| {
            (*condition, branches.each_ref().map(|branch| normalized(comparison.substitute(|_| branch))))
        })
    }
}

/// The same comparison with a first coefficient of 1 or -1.
pub fn normalized(Constraint { expression, relation }: Constraint<NumVar>) -> Constraint<NumVar> {
    let factor = match expression.terms().first() {
        Some((_, first)) if relation == Relation::Equal => first.inverse(),
        Some((_, first)) => first.abs().inverse(),
        None => Rational::ONE,
    };
    Constraint { expression: if factor.is_one() { expression } else { expression.scaled(&factor) }, relation }
}
