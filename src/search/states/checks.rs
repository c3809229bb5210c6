//! Conditions, compiled into flat arrays.

use std::ops::Range;

use super::numbers::{Code, FormId, Forms, Numbers};
use super::unpacked::UnpackedState;
use crate::index::index_type;
use crate::num::{Rational, Relation};
use crate::task::{Comparison, Condition, FactLit};

index_type!(
/// A compiled condition.
Check
);

impl Check {
    pub const ALWAYS: Self = Self(0);
}

/// A comparison. Most read one fluent, and then just ask that its scaled code be in a range.
struct Test {
    form: FormId,
    relation: Relation,
    range: Option<(u32, Code, Code)>,
}

struct Parts {
    literals: Range<u32>,
    tests: Range<u32>,
    disjunctions: Range<u32>,
}

pub struct Checks {
    parts: Vec<Parts>,
    literals: Vec<FactLit>,
    tests: Vec<Test>,
    disjunctions: Vec<Box<[Check]>>,
}

fn append<T>(all: &mut Vec<T>, more: impl IntoIterator<Item = T>) -> Range<u32> {
    let start = all.len() as u32;
    all.extend(more);
    start..all.len() as u32
}

#[inline]
fn slice<'a, T>(all: &'a [T], range: &Range<u32>) -> &'a [T] {
    &all[range.start as usize..range.end as usize]
}

fn range_of(test: &Comparison, forms: &Forms) -> Option<(u32, Code, Code)> {
    let [(fluent, factor)] = test.expression.terms() else { return None };
    if forms.is_nonlinear[fluent.index()] {
        return None;
    }
    let root =
        -&test.expression.constant / factor.clone() * Rational::from(forms.denominators[fluent.index()]);
    let (floor, ceiling) = (root.floor().to_i64()?, root.ceil().to_i64()?);
    let (low, high) = match (test.relation, factor.is_positive()) {
        (Relation::Equal, _) => (ceiling, floor),
        (Relation::AtMost, true) => (Code::MIN, floor),
        (Relation::AtMost, false) => (ceiling, Code::MAX),
        (Relation::Less, true) => (Code::MIN, ceiling.checked_sub(1)?),
        (Relation::Less, false) => (floor.checked_add(1)?, Code::MAX),
    };
    Some((fluent.0, low, high))
}

impl Checks {
    pub fn new() -> Self {
        let always = Parts { literals: 0..0, tests: 0..0, disjunctions: 0..0 };
        Self { parts: vec![always], literals: Vec::new(), tests: Vec::new(), disjunctions: Vec::new() }
    }

    pub fn add(&mut self, condition: &Condition, forms: &mut Forms) -> Check {
        if condition.is_true() {
            return Check::ALWAYS;
        }
        let mut of_options =
            |options: &Vec<Condition>| options.iter().map(|option| self.add(option, forms)).collect();
        let disjunctions: Vec<_> = condition.disjunctions.iter().map(&mut of_options).collect();
        let test = |test: &Comparison| Test {
            form: forms.add(&test.expression),
            relation: test.relation,
            range: range_of(test, forms),
        };
        self.parts.push(Parts {
            literals: append(&mut self.literals, condition.facts.iter().copied()),
            tests: append(&mut self.tests, condition.comparisons.iter().map(test)),
            disjunctions: append(&mut self.disjunctions, disjunctions),
        });
        Check::at(self.parts.len() - 1)
    }

    /// The same check but for its own literals.
    pub fn without_literals(&mut self, check: Check) -> Check {
        let Parts { tests, disjunctions, .. } = &self.parts[check.index()];
        if tests.is_empty() && disjunctions.is_empty() {
            return Check::ALWAYS;
        }
        self.parts.push(Parts { literals: 0..0, tests: tests.clone(), disjunctions: disjunctions.clone() });
        Check::at(self.parts.len() - 1)
    }

    #[inline]
    pub fn holds(&self, check: Check, current: &UnpackedState, numbers: &Numbers) -> bool {
        if check == Check::ALWAYS {
            return true;
        }
        let Parts { literals, tests, disjunctions } = &self.parts[check.index()];
        let passes = |test: &Test| match test.range {
            Some((fluent, low, high)) if numbers.is_plain() => {
                (low..=high).contains(&current.codes[fluent as usize])
            }
            _ => numbers.holds(test.form, test.relation, &current.codes),
        };
        slice(&self.literals, literals).iter().all(|&literal| current.has(literal))
            && slice(&self.tests, tests).iter().all(passes)
            && (disjunctions.is_empty() || self.each_has_an_option(disjunctions, current, numbers))
    }

    #[inline(never)]
    fn each_has_an_option(
        &self,
        disjunctions: &Range<u32>,
        current: &UnpackedState,
        numbers: &Numbers,
    ) -> bool {
        slice(&self.disjunctions, disjunctions)
            .iter()
            .all(|options| options.iter().any(|&option| self.holds(option, current, numbers)))
    }
}
