//! Building conditions in negation normal form.
//!
//! Each `require` method adds a conjunct, folds what is constant, and returns false if the
//! conjunction can no longer hold; the condition is then to be thrown away.

use super::{Comparison, Condition, FactLit};

impl Condition {
    /// The condition that never holds.
    pub fn never() -> Self {
        Self { disjunctions: vec![Vec::new()], ..Self::default() }
    }

    pub fn is_never(&self) -> bool {
        self.disjunctions.iter().any(Vec::is_empty)
    }

    pub fn literal(literal: FactLit) -> Self {
        Self { facts: vec![literal], ..Self::default() }
    }

    pub fn require(&mut self, other: Self) {
        self.facts.extend(other.facts);
        self.comparisons.extend(other.comparisons);
        self.disjunctions.extend(other.disjunctions);
    }

    #[must_use]
    pub fn require_comparison(&mut self, comparison: Comparison) -> bool {
        comparison.as_constant().unwrap_or_else(|| {
            self.comparisons.push(comparison);
            true
        })
    }

    #[must_use]
    pub fn require_failure(&mut self, comparison: &Comparison) -> bool {
        match comparison.as_constant() {
            Some(holds) => !holds,
            None => self.require_any(failures(comparison)),
        }
    }

    #[must_use]
    pub fn require_any(&mut self, options: impl IntoIterator<Item = Self>) -> bool {
        let mut open = Vec::new();
        for mut option in options {
            if !option.tidy() {
                continue;
            }
            match (option.facts.len() + option.comparisons.len(), option.disjunctions.len()) {
                (0, 0) => return true,
                (0, 1) => open.extend(option.disjunctions.into_iter().flatten()),
                _ => open.push(option),
            }
        }
        match open.len() {
            0 => return false,
            1 => self.require(open.remove(0)),
            _ => self.disjunctions.push(open),
        }
        true
    }

    /// Adds `other`, with each of its literals and comparisons replaced by what the callback for it adds.
    #[must_use]
    pub fn require_rewritten(
        &mut self,
        other: &Self,
        literal: &impl Fn(FactLit, &mut Self) -> bool,
        comparison: &impl Fn(&Comparison, &mut Self) -> bool,
    ) -> bool {
        let option = |option: &Self| {
            let mut rewritten = Self::default();
            rewritten.require_rewritten(option, literal, comparison).then_some(rewritten)
        };
        other.facts.iter().all(|&fact| literal(fact, self))
            && other.comparisons.iter().all(|test| comparison(test, self))
            && other.disjunctions.iter().all(|options| self.require_any(options.iter().filter_map(option)))
    }

    /// Replaces it by what [`Self::require_rewritten`] makes of it, or else by [`Self::never`].
    pub fn rewrite(
        &mut self,
        literal: &impl Fn(FactLit, &mut Self) -> bool,
        comparison: &impl Fn(&Comparison, &mut Self) -> bool,
    ) {
        let old = std::mem::take(self);
        if !(self.require_rewritten(&old, literal, comparison) && self.tidy()) {
            *self = Self::never();
        }
    }

    /// The callback for a rewriting that leaves the literals as they are.
    pub fn keep_literal(literal: FactLit, into: &mut Self) -> bool {
        into.facts.push(literal);
        true
    }

    /// The same for the comparisons.
    pub fn keep_comparison(comparison: &Comparison, into: &mut Self) -> bool {
        into.comparisons.push(comparison.clone());
        true
    }

    /// Each top-level conjunct as a condition of its own.
    pub fn conjuncts(&self) -> impl Iterator<Item = Self> + '_ {
        let comparisons =
            self.comparisons.iter().map(|test| Self { comparisons: vec![test.clone()], ..Self::default() });
        let disjunctions = self
            .disjunctions
            .iter()
            .map(|options| Self { disjunctions: vec![options.clone()], ..Self::default() });
        self.facts.iter().copied().map(Self::literal).chain(comparisons).chain(disjunctions)
    }

    /// Conditions of which one holds exactly when this one fails.
    pub fn negation(&self) -> impl Iterator<Item = Self> + '_ {
        let none_of = |options: &Vec<Self>| {
            let mut all = Self::default();
            options.iter().all(|option| all.require_any(option.negation().collect::<Vec<_>>())).then_some(all)
        };
        (self.facts.iter().map(|&literal| Self::literal(!literal)))
            .chain(self.comparisons.iter().flat_map(failures))
            .chain(self.disjunctions.iter().filter_map(none_of))
    }

    /// Sorts the literals and drops repeated ones. False if two of them contradict each other.
    #[must_use]
    pub fn tidy(&mut self) -> bool {
        self.facts.sort_unstable();
        self.facts.dedup();
        !self.is_never() && self.facts.windows(2).all(|pair| pair[0] != !pair[1])
    }
}

fn failures(comparison: &Comparison) -> impl Iterator<Item = Condition> + use<> {
    comparison.negation().map(|failure| Condition { comparisons: vec![failure], ..Condition::default() })
}
