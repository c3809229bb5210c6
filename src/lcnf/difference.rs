//! Difference constraints `x - y <= c`: the edges of a distance graph.
//!
//! Node 0 of the graph is the origin, whose value is 0; numeric variable `i` is node `i + 1`.

use super::{NumVar, Sort};
use crate::num::{Constraint, Rational, Relation};

pub const ORIGIN: u32 = 0;

/// `to - from <= bound`, or `<` if strict.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    pub from: u32,
    pub to: u32,
    pub bound: Rational,
    pub strict: bool,
}

impl Difference {
    /// The one difference, or for an equality the two, that a constraint amounts to, if any.
    /// Over the integers the bounds are whole and never strict.
    pub fn of(constraint: &Constraint<NumVar>, sort: Sort) -> Option<impl Iterator<Item = Self> + use<>> {
        let (first, second, factor) = match constraint.expression.terms() {
            [] => (ORIGIN, ORIGIN, &Rational::ONE),
            [(only, factor)] => (only.0 + 1, ORIGIN, factor),
            [(first, factor), (second, other)] if *factor == -other => (first.0 + 1, second.0 + 1, factor),
            _ => return None,
        };
        let (to, from) = if factor.is_positive() { (first, second) } else { (second, first) };
        let (bound, size) = (-&constraint.expression.constant, factor.abs());
        let bound = if size.is_one() { bound } else { bound / size };
        let reverse = (constraint.relation == Relation::Equal).then(|| Self {
            from: to,
            to: from,
            bound: -&bound,
            strict: false,
        });
        let forward = Self { from, to, bound, strict: constraint.relation == Relation::Less };
        Some(std::iter::once(forward).chain(reverse).map(move |difference| difference.rounded(sort)))
    }

    /// Whether it compares one variable with a number.
    pub fn is_absolute(&self) -> bool {
        (self.from == ORIGIN) != (self.to == ORIGIN)
    }

    fn rounded(self, sort: Sort) -> Self {
        match sort {
            Sort::Real => self,
            Sort::Integer if self.strict => {
                Self { bound: self.bound.ceil() - Rational::ONE, strict: false, ..self }
            }
            Sort::Integer => Self { bound: self.bound.floor(), ..self },
        }
    }
}

/// The sort that all variables have, if they have the same.
pub fn common_sort(sorts: &[Sort]) -> Option<Sort> {
    let first = sorts.first().copied().unwrap_or(Sort::Real);
    sorts.iter().all(|&sort| sort == first).then_some(first)
}

/// `to - from <= weight`, in the units of a [`Grid`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub from: u32,
    pub to: u32,
    pub weight: i64,
}

impl Edge {
    #[inline]
    pub fn holds(&self, positions: &[i64]) -> bool {
        positions[self.to as usize] - positions[self.from as usize] <= self.weight
    }

    /// The edge that holds exactly when this one fails.
    pub fn negated(self) -> Self {
        Self { from: self.to, to: self.from, weight: -self.weight - 1 }
    }
}

/// A unit so fine that a set of differences has a solution only if it has one in whole units.
///
/// Every bound is a multiple of the unit, and a strict one gives up one unit. With strict bounds the
/// unit is divided by at least the number of nodes, so no cycle of positive length turns negative.
#[derive(Clone, Debug)]
pub struct Grid {
    units_in_one: Rational,
}

impl Grid {
    /// No simple path is longer than this, which leaves room to add a few lengths in an `i64`.
    pub const LONGEST_PATH: i64 = 1 << 58;

    /// `None` if a path could be longer than [`Self::LONGEST_PATH`].
    pub fn new<'a>(differences: impl IntoIterator<Item = &'a Difference>, nodes: usize) -> Option<Self> {
        let (mut units_in_one, mut largest, mut strict) = (Rational::ONE, Rational::ONE, false);
        for difference in differences {
            if !difference.bound.is_integer() {
                units_in_one = (&difference.bound * &units_in_one).denominator() * &units_in_one;
                units_in_one.to_i64()?;
            }
            largest = largest.max(difference.bound.abs());
            strict |= difference.strict;
        }
        if strict {
            // A power of ten keeps decimal constants' solutions decimal.
            units_in_one = units_in_one * Rational::from(10i64.pow(nodes.ilog10() + 1));
        }
        let longest = (largest * &units_in_one + Rational::from(2)) * Rational::from(nodes as i64);
        (longest <= Rational::from(Self::LONGEST_PATH)).then_some(Self { units_in_one })
    }

    /// The edge of one of the differences that the grid was made for.
    pub fn edge(&self, difference: &Difference) -> Edge {
        let units = (&difference.bound * &self.units_in_one).to_i64().expect("the grid fits its bounds");
        Edge { from: difference.from, to: difference.to, weight: units - i64::from(difference.strict) }
    }

    /// The value of each numeric variable, given each node's position in units.
    pub fn values(&self, positions: &[i64]) -> Vec<Rational> {
        let origin = positions[ORIGIN as usize];
        positions[1..].iter().map(|position| Rational::from(position - origin) / &self.units_in_one).collect()
    }
}
