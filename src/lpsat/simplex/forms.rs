//! The linear forms, each stored once as the definition of a slack variable.
//!
//! A form has coprime integer coefficients, the first of them positive. Multiples of one form thus
//! share a slack, and a form over integers takes integer values.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Column, Row};
use crate::num::Rational;

#[derive(Default)]
pub struct Forms {
    /// By column; empty for a structural.
    definitions: Vec<Row>,
    /// For each structural, the slacks whose form has it, with its coefficient there.
    occurrences: Vec<Row>,
    is_integer: Vec<bool>,
    /// By the hash of the definition, or the next free number after it.
    slacks: FxHashMap<u64, Column>,
}

impl Forms {
    #[inline]
    pub fn definition(&self, column: Column) -> &Row {
        &self.definitions[column as usize]
    }

    #[inline]
    pub fn is_structural(&self, column: Column) -> bool {
        self.definition(column).is_empty()
    }

    #[inline]
    pub fn occurrences(&self, column: Column) -> &Row {
        &self.occurrences[column as usize]
    }

    #[inline]
    pub fn is_integer(&self, column: Column) -> bool {
        self.is_integer[column as usize]
    }

    pub fn add_structural(&mut self, is_integer: bool) -> Column {
        self.definitions.push(Row::new());
        self.occurrences.push(Row::new());
        self.is_integer.push(is_integer);
        self.definitions.len() as Column - 1
    }

    /// The column and factor for which `factor * column` equals `terms`, a non-empty row of structurals.
    pub fn column_for(&mut self, mut terms: Row) -> (Column, Rational) {
        if terms.len() == 1 {
            return terms.remove(0);
        }
        let divisor = terms.iter().fold(Rational::ZERO, |divisor, term| divisor.gcd(&term.1));
        let factor = if terms[0].1.is_positive() { divisor } else { -divisor };
        if !factor.is_one() {
            let inverse = factor.inverse();
            for term in terms.iter_mut() {
                term.1 *= &inverse;
            }
        }
        let mut key = FxBuildHasher.hash_one(&terms);
        while let Some(&slack) = self.slacks.get(&key) {
            if *self.definition(slack) == terms {
                return (slack, factor);
            }
            key = key.wrapping_add(1);
        }
        let slack = self.add_structural(terms.iter().all(|term| self.is_integer(term.0)));
        for (column, coefficient) in &terms {
            self.occurrences[*column as usize].push((slack, coefficient.clone()));
        }
        self.definitions[slack as usize] = terms;
        self.slacks.insert(key, slack);
        (slack, factor)
    }
}
