//! Rationals that live in machine words and promote to bignums on overflow.
//!
//! Invariant: a value is in lowest terms with a positive denominator, and is `Big` only if it does
//! not fit `Small`. Each value thus has one representation, so equality and hashing are structural.

mod arithmetic;
mod operators;
#[cfg(test)]
mod tests;
mod text;

use std::num::NonZeroI64;

use dashu_int::IBig;
use dashu_ratio::RBig;
pub use text::ParseRationalError;

/// An exact rational number of any size.
///
/// It prints as a decimal where one ends and as a fraction otherwise, and parses from both.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational(Repr);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    /// The numerator is never `i64::MIN`, so negation cannot overflow.
    Small(i64, NonZeroI64),
    Big(Box<RBig>),
}
use Repr::{Big, Small};

const UNIT: NonZeroI64 = NonZeroI64::new(1).unwrap();

impl Rational {
    /// The number 0.
    pub const ZERO: Self = Self(Small(0, UNIT));
    /// The number 1.
    pub const ONE: Self = Self(Small(1, UNIT));
    pub(crate) const MINUS_ONE: Self = Self(Small(-1, UNIT));

    /// `numerator / denominator`; the denominator must not be zero.
    pub(crate) fn fraction(numerator: i64, denominator: i64) -> Self {
        Self::from(numerator) / Self::from(denominator)
    }

    /// From a fraction that is already in lowest terms with a positive denominator.
    #[inline]
    fn from_reduced(numerator: i128, denominator: i128) -> Self {
        match (i64::try_from(numerator), i64::try_from(denominator).ok().and_then(NonZeroI64::new)) {
            (Ok(n), Some(d)) if n != i64::MIN => Self(Small(n, d)),
            _ => Self::from_wide(numerator, denominator),
        }
    }

    #[cold]
    fn from_wide(numerator: i128, denominator: i128) -> Self {
        Self::from_big(RBig::from_parts_signed(numerator.into(), denominator.into()))
    }

    fn from_big(value: RBig) -> Self {
        let denominator = i64::try_from(value.denominator()).ok().and_then(NonZeroI64::new);
        match (i64::try_from(value.numerator()), denominator) {
            (Ok(n), Some(d)) if n != i64::MIN => Self(Small(n, d)),
            _ => Self(Big(Box::new(value))),
        }
    }

    fn to_big(&self) -> RBig {
        match &self.0 {
            Small(n, d) => RBig::from_parts((*n).into(), d.get().unsigned_abs().into()),
            Big(value) => (**value).clone(),
        }
    }

    #[inline]
    pub(crate) fn is_zero(&self) -> bool {
        matches!(self.0, Small(0, _))
    }

    #[inline]
    pub(crate) fn is_one(&self) -> bool {
        matches!(self.0, Small(1, UNIT))
    }

    #[inline]
    pub(crate) fn is_positive(&self) -> bool {
        match &self.0 {
            Small(n, _) => *n > 0,
            Big(value) => *value.numerator() > IBig::ZERO,
        }
    }

    #[inline]
    pub(crate) fn is_negative(&self) -> bool {
        !self.is_zero() && !self.is_positive()
    }

    #[inline]
    pub(crate) fn is_integer(&self) -> bool {
        match &self.0 {
            Small(_, d) => *d == UNIT,
            Big(value) => value.denominator().is_one(),
        }
    }

    /// Whether it has a decimal that ends.
    pub(crate) fn is_decimal(&self) -> bool {
        !self.to_string().contains('/')
    }

    /// The size in machine words: 1 unless the value was promoted.
    #[inline]
    pub(crate) fn words(&self) -> usize {
        match &self.0 {
            Small(..) => 1,
            Big(value) => value.numerator().as_sign_words().1.len() + value.denominator().as_words().len(),
        }
    }

    /// The value, if it is an integer that fits.
    #[inline]
    pub(crate) fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Small(n, UNIT) => Some(n),
            _ => None,
        }
    }

    /// A nearby floating-point number.
    #[inline]
    pub fn to_f64(&self) -> f64 {
        match &self.0 {
            Small(n, d) => *n as f64 / d.get() as f64,
            Big(value) => value.to_f64().value(),
        }
    }

    pub(crate) fn numerator(&self) -> Self {
        match &self.0 {
            Small(n, _) => Self::from(*n),
            Big(value) => Self::from_big(value.numerator().clone().into()),
        }
    }

    pub(crate) fn denominator(&self) -> Self {
        match &self.0 {
            Small(_, d) => Self::from(d.get()),
            Big(value) => Self::from_big(value.denominator().clone().into()),
        }
    }
}

impl Default for Rational {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<i64> for Rational {
    #[inline]
    fn from(value: i64) -> Self {
        Self::from_reduced(value.into(), 1)
    }
}
