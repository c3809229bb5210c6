//! Linear expressions and constraints over any kind of variable.

use std::cmp::Ordering;
use std::ops::{Add, Neg, Sub};

use itertools::{EitherOrBoth, Itertools};
use smallvec::{SmallVec, smallvec};

use super::Rational;

/// Most expressions are this short, and then take no allocation.
type Terms<V> = SmallVec<[(V, Rational); 2]>;

/// `sum of coefficient * variable + constant`. Terms are sorted by variable, and none is zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Linear<V> {
    terms: Terms<V>,
    pub constant: Rational,
}

impl<V> Default for Linear<V> {
    fn default() -> Self {
        Self { terms: Terms::new(), constant: Rational::ZERO }
    }
}

impl<V: Copy + Ord> Linear<V> {
    /// From terms in any order; repeated variables add up.
    pub fn new(terms: Vec<(V, Rational)>, constant: Rational) -> Self {
        Self::merging(Terms::from_vec(terms), constant)
    }

    fn merging(mut terms: Terms<V>, constant: Rational) -> Self {
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|later, kept| {
            let same = later.0 == kept.0;
            if same {
                kept.1 += &later.1;
            }
            same
        });
        terms.retain(|term| !term.1.is_zero());
        Self { terms, constant }
    }

    pub fn constant(constant: Rational) -> Self {
        Self { terms: Terms::new(), constant }
    }

    pub fn variable(variable: V) -> Self {
        Self { terms: smallvec![(variable, Rational::ONE)], constant: Rational::ZERO }
    }

    pub fn terms(&self) -> &[(V, Rational)] {
        &self.terms
    }

    pub fn variables(&self) -> impl Iterator<Item = V> + '_ {
        self.terms.iter().map(|term| term.0)
    }

    pub fn coefficient(&self, variable: V) -> Option<&Rational> {
        self.terms.binary_search_by_key(&variable, |term| term.0).ok().map(|at| &self.terms[at].1)
    }

    pub fn as_constant(&self) -> Option<&Rational> {
        self.terms.is_empty().then_some(&self.constant)
    }

    /// The greatest number of which all coefficients are whole multiples; 0 if there are none.
    pub fn step(&self) -> Rational {
        self.terms.iter().fold(Rational::ZERO, |step, term| step.gcd(&term.1))
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        Self::default().plus_scaled(self, factor)
    }

    /// `self + factor * other`.
    pub fn plus_scaled(&self, other: &Self, factor: &Rational) -> Self {
        let mut terms = Terms::with_capacity(self.terms.len() + other.terms.len());
        for pair in self.terms.iter().merge_join_by(&other.terms, |a, b| a.0.cmp(&b.0)) {
            let term = match pair {
                EitherOrBoth::Left(own) => own.clone(),
                EitherOrBoth::Right(added) => (added.0, &added.1 * factor),
                EitherOrBoth::Both(own, added) => (own.0, &own.1 + &added.1 * factor),
            };
            if !term.1.is_zero() {
                terms.push(term);
            }
        }
        Self { terms, constant: &self.constant + &other.constant * factor }
    }

    pub fn evaluate<'a>(&self, value_of: impl Fn(V) -> &'a Rational) -> Rational {
        let mut total = self.constant.clone();
        for (variable, coefficient) in &self.terms {
            total.add_product(coefficient, value_of(*variable));
        }
        total
    }

    /// Replaces each variable by an expression over other variables.
    pub fn substitute<'a, W: Copy + Ord + 'a>(&self, image: impl Fn(V) -> &'a Linear<W>) -> Linear<W> {
        let mut terms = Terms::new();
        let mut constant = self.constant.clone();
        for (variable, factor) in &self.terms {
            let replacement = image(*variable);
            terms.extend(replacement.terms.iter().map(|(inner, weight)| (*inner, weight * factor)));
            constant.add_product(&replacement.constant, factor);
        }
        Linear::merging(terms, constant)
    }
}

impl<V: Copy + Ord> Add for &Linear<V> {
    type Output = Linear<V>;
    fn add(self, other: Self) -> Linear<V> {
        self.plus_scaled(other, &Rational::ONE)
    }
}

impl<V: Copy + Ord> Sub for &Linear<V> {
    type Output = Linear<V>;
    fn sub(self, other: Self) -> Linear<V> {
        self.plus_scaled(other, &Rational::MINUS_ONE)
    }
}

impl<V: Copy + Ord> Neg for &Linear<V> {
    type Output = Linear<V>;
    fn neg(self) -> Linear<V> {
        self.scaled(&Rational::MINUS_ONE)
    }
}

/// Which way an expression is to be optimized.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Minimize,
    Maximize,
}

impl Direction {
    /// The word for it in PDDL, LCNF and SMT-LIB.
    pub fn keyword(self) -> &'static str {
        if self == Self::Minimize { "minimize" } else { "maximize" }
    }
}

/// How an expression compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Less,
    AtMost,
    Equal,
}

impl Relation {
    /// The relation that `symbol` stands for, and whether it has the two sides the other way round.
    pub fn from_symbol(symbol: &str) -> Option<(Self, bool)> {
        match symbol {
            "<" => Some((Self::Less, false)),
            "<=" => Some((Self::AtMost, false)),
            "=" => Some((Self::Equal, false)),
            ">=" => Some((Self::AtMost, true)),
            ">" => Some((Self::Less, true)),
            _ => None,
        }
    }

    /// How it is written; `reversed` if the two sides have changed places.
    pub fn symbol(self, reversed: bool) -> &'static str {
        match (self, reversed) {
            (Self::Less, false) => "<",
            (Self::AtMost, false) => "<=",
            (Self::Equal, _) => "=",
            (Self::AtMost, true) => ">=",
            (Self::Less, true) => ">",
        }
    }

    pub fn admits(self, value: &Rational) -> bool {
        match value.cmp(&Rational::ZERO) {
            Ordering::Less => self != Self::Equal,
            Ordering::Equal => self != Self::Less,
            Ordering::Greater => false,
        }
    }
}

/// `expression < 0`, `expression <= 0` or `expression = 0`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constraint<V> {
    pub expression: Linear<V>,
    pub relation: Relation,
}

impl<V: Copy + Ord> Constraint<V> {
    /// `left relation right`.
    pub fn new(left: &Linear<V>, relation: Relation, right: &Linear<V>) -> Self {
        Self { expression: left - right, relation }
    }

    pub fn holds<'a>(&self, value_of: impl Fn(V) -> &'a Rational) -> bool {
        self.relation.admits(&self.expression.evaluate(value_of))
    }

    /// The truth value, if no variable occurs.
    pub fn as_constant(&self) -> Option<bool> {
        self.expression.as_constant().map(|value| self.relation.admits(value))
    }

    /// Constraints of which one holds exactly when this one fails: two for an equality, else one.
    pub fn negation(&self) -> impl Iterator<Item = Self> + use<V> {
        let relation = if self.relation == Relation::Less { Relation::AtMost } else { Relation::Less };
        let below = (self.relation == Relation::Equal).then(|| self.expression.clone());
        [Some(-&self.expression), below]
            .into_iter()
            .flatten()
            .map(move |expression| Self { expression, relation })
    }

    pub fn substitute<'a, W: Copy + Ord + 'a>(&self, image: impl Fn(V) -> &'a Linear<W>) -> Constraint<W> {
        Constraint { expression: self.expression.substitute(image), relation: self.relation }
    }
}
