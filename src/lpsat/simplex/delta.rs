//! Numbers with an infinitesimal part, which turn `x < c` into `x <= c - delta`.

use std::cmp::Ordering;
use std::ops::Sub;

use crate::num::Rational;

/// `real + infinitesimal * delta` for an arbitrarily small positive delta.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Delta {
    pub real: Rational,
    pub infinitesimal: Rational,
}

impl From<Rational> for Delta {
    #[inline]
    fn from(real: Rational) -> Self {
        Self { real, infinitesimal: Rational::ZERO }
    }
}

impl Delta {
    #[inline]
    pub fn is_zero(&self) -> bool {
        self.real.is_zero() && self.infinitesimal.is_zero()
    }

    #[inline]
    pub fn is_integer(&self) -> bool {
        self.real.is_integer() && self.infinitesimal.is_zero()
    }

    /// `self += factor * other`.
    #[inline]
    pub fn add_product(&mut self, factor: &Rational, other: &Self) {
        self.real.add_product(factor, &other.real);
        if !other.infinitesimal.is_zero() {
            self.infinitesimal.add_product(factor, &other.infinitesimal);
        }
    }

    #[inline]
    pub fn scaled(&self, factor: &Rational) -> Self {
        let mut product = Self::default();
        product.add_product(factor, self);
        product
    }

    pub fn floor(&self) -> Rational {
        let is_just_below = self.real.is_integer() && self.infinitesimal.is_negative();
        if is_just_below { &self.real - Rational::ONE } else { self.real.floor() }
    }

    pub fn ceil(&self) -> Rational {
        let is_just_above = self.real.is_integer() && self.infinitesimal.is_positive();
        if is_just_above { &self.real + Rational::ONE } else { self.real.ceil() }
    }
}

impl Ord for Delta {
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        self.real.cmp(&other.real).then_with(|| self.infinitesimal.cmp(&other.infinitesimal))
    }
}

impl PartialOrd for Delta {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Sub for &Delta {
    type Output = Delta;
    #[inline]
    fn sub(self, other: Self) -> Delta {
        Delta { real: &self.real - &other.real, infinitesimal: &self.infinitesimal - &other.infinitesimal }
    }
}
