//! The order and the standard operators.

use std::cmp::Ordering;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

use super::{Big, Rational, Small};

impl Ord for Rational {
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        #[inline(never)]
        fn compare_fractions(left: &Rational, right: &Rational) -> Ordering {
            match (&left.0, &right.0) {
                (Small(a, b), Small(c, d)) => {
                    (i128::from(*a) * i128::from(d.get())).cmp(&(i128::from(*c) * i128::from(b.get())))
                }
                _ => left.to_big().cmp(&right.to_big()),
            }
        }
        match (&self.0, &other.0) {
            (Small(a, b), Small(c, d)) if b == d => a.cmp(c),
            _ => compare_fractions(self, other),
        }
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Neg for &Rational {
    type Output = Rational;
    #[inline]
    fn neg(self) -> Rational {
        match &self.0 {
            Small(n, d) => Rational(Small(-n, *d)),
            Big(value) => Rational::from_big(-&**value),
        }
    }
}

impl Neg for Rational {
    type Output = Rational;
    #[inline]
    fn neg(self) -> Rational {
        -&self
    }
}

/// Implements an operator for values and references alike.
macro_rules! operator {
    ($trait:ident, $name:ident, $method:ident) => {
        operator!($trait, $name, $method, Rational, Rational);
        operator!($trait, $name, $method, Rational, &Rational);
        operator!($trait, $name, $method, &Rational, Rational);
        operator!($trait, $name, $method, &Rational, &Rational);
    };
    ($trait:ident, $name:ident, $method:ident, $left:ty, $right:ty) => {
        impl $trait<$right> for $left {
            type Output = Rational;
            #[inline]
            fn $name(self, other: $right) -> Rational {
                self.$method(&other)
            }
        }
    };
}
operator!(Add, add, plus);
operator!(Sub, sub, minus);
operator!(Mul, mul, times);
operator!(Div, div, over);

macro_rules! assigning_operator {
    ($trait:ident, $name:ident, $method:ident) => {
        impl $trait<&Rational> for Rational {
            #[inline]
            fn $name(&mut self, other: &Rational) {
                *self = self.$method(other);
            }
        }
    };
}
assigning_operator!(AddAssign, add_assign, plus);
assigning_operator!(SubAssign, sub_assign, minus);
assigning_operator!(MulAssign, mul_assign, times);

impl Sum for Rational {
    fn sum<I: Iterator<Item = Self>>(values: I) -> Self {
        values.fold(Self::ZERO, |total, value| total + value)
    }
}
