//! Expressions and conditions of the ground task.

use super::ids::{FactLit, FluentId};
use crate::num::{Constraint, Linear};

pub type Expression = Linear<FluentId>;
pub type Comparison = Constraint<FluentId>;

/// A conjunction in negation normal form. The default is true; an empty disjunction makes it false.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Condition {
    pub facts: Vec<FactLit>,
    pub comparisons: Vec<Comparison>,
    pub disjunctions: Vec<Vec<Condition>>,
}

impl Condition {
    pub fn is_true(&self) -> bool {
        self.facts.is_empty() && self.comparisons.is_empty() && self.disjunctions.is_empty()
    }

    /// Whether it is one literal or one comparison, so that there is just one way to decide it.
    pub fn is_atomic(&self) -> bool {
        self.facts.len() + self.comparisons.len() <= 1 && self.disjunctions.is_empty()
    }

    /// The number of its literals and comparisons, however deep.
    pub fn size(&self) -> usize {
        self.parts().map(|part| part.facts.len() + part.comparisons.len()).sum()
    }

    /// Whether it is a conjunction of literals.
    pub fn has_only_facts(&self) -> bool {
        self.comparisons.is_empty() && self.disjunctions.is_empty()
    }

    /// This conjunction and every one nested in it.
    pub fn parts(&self) -> impl Iterator<Item = &Condition> {
        let (mut next, mut pending) = (Some(self), Vec::new());
        std::iter::from_fn(move || {
            let part = next.take().or_else(|| pending.pop())?;
            pending.extend(part.disjunctions.iter().flatten());
            Some(part)
        })
    }
}
