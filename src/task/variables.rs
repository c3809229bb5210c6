//! Finite-domain variables: disjoint groups of facts, of each of which at most one is true.

use std::cmp::Reverse;

use itertools::Itertools;

use super::{FactId, Invariants, Rows};

/// Two facts take two bits whether or not they are one variable, which also has the value "none".
const FEWEST_VALUES: usize = 3;

/// A fact belongs to one variable at most. The rest are binary variables of their own, and are not listed.
#[derive(Clone, Default)]
pub struct Variables {
    values: Rows<FactId>,
}

impl Variables {
    /// Covers the facts greedily, with the largest mutex groups first (Helmert, 2009).
    pub fn new(fact_count: usize, invariants: &Invariants) -> Self {
        let mut values = Rows::default();
        let mut is_taken = vec![false; fact_count];
        for group in invariants.groups().sorted_by_key(|group| Reverse(group.len())) {
            let facts = group.iter().filter(|literal| literal.is_positive()).map(|literal| literal.fact());
            let free = facts.filter(|fact| !is_taken[fact.index()]).collect_vec();
            if free.len() >= FEWEST_VALUES {
                for fact in &free {
                    is_taken[fact.index()] = true;
                }
                values.push(free);
            }
        }
        Self { values }
    }

    /// The facts that are the values of each variable.
    pub fn iter(&self) -> impl Iterator<Item = &[FactId]> {
        (0..self.values.len() as u32).map(|variable| self.values.row(variable))
    }
}
