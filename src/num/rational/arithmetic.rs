//! Arithmetic: integers inline, fractions in double words, and bignums only when those overflow.

use std::num::NonZeroI64;

use dashu_base::Gcd;
use dashu_ratio::RBig;

use super::{Big, Rational, Small, UNIT};

fn gcd(mut a: u64, mut b: u64) -> u64 {
    if a == 0 || b == 0 {
        return a | b;
    }
    if a == 1 || b == 1 {
        return 1;
    }
    let twos = (a | b).trailing_zeros();
    // One division first: operands often differ by many bits, which the binary method handles slowly.
    (a, b) = (a.min(b), a.max(b) % a.min(b));
    if b == 0 {
        return a;
    }
    a >>= a.trailing_zeros();
    loop {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b));
        if b == 0 {
            return a << twos;
        }
    }
}

fn common_factor(a: i64, b: i64) -> i64 {
    gcd(a.unsigned_abs(), b.unsigned_abs()) as i64
}

impl Rational {
    pub(crate) fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// `1 / self`; the value must not be zero.
    pub(crate) fn inverse(&self) -> Self {
        match &self.0 {
            Small(n, d) => {
                let denominator = NonZeroI64::new(n.abs()).expect("callers never divide by zero");
                Self(Small(d.get() * n.signum(), denominator))
            }
            Big(value) => Self::from_big(RBig::ONE / &**value),
        }
    }

    pub(crate) fn floor(&self) -> Self {
        match &self.0 {
            Small(n, UNIT) => Self(Small(*n, UNIT)),
            Small(n, d) => Self::from(n.div_euclid(d.get())),
            Big(value) => Self::from_big(value.floor().into()),
        }
    }

    pub(crate) fn ceil(&self) -> Self {
        -(-self).floor()
    }

    /// The largest non-negative rational of which both values are whole multiples.
    pub(crate) fn gcd(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return (self + other).abs();
        }
        if let (Small(a, b), Small(c, d)) = (&self.0, &other.0) {
            let multiple = i128::from(b.get() / common_factor(b.get(), d.get())) * i128::from(d.get());
            return Self::from_reduced(common_factor(*a, *c).into(), multiple);
        }
        let (left, right) = (self.to_big(), other.to_big());
        let (b, d) = (left.denominator(), right.denominator());
        Self::from_big(RBig::from_parts(left.numerator().gcd(right.numerator()).into(), b / b.gcd(d) * d))
    }

    /// `self += left * right`, the inner step of pivoting.
    #[inline(always)]
    pub(crate) fn add_product(&mut self, left: &Self, right: &Self) {
        if let (Small(a, UNIT), Small(b, UNIT), Small(c, UNIT)) = (&mut self.0, &left.0, &right.0)
            && let Some(sum) = b.checked_mul(*c).and_then(|product| a.checked_add(product))
            && sum != i64::MIN
        {
            *a = sum;
        } else {
            self.add_product_of_fractions(left, right);
        }
    }

    #[inline(never)]
    fn add_product_of_fractions(&mut self, left: &Self, right: &Self) {
        let product = left * right;
        *self = if self.is_zero() { product } else { self.add_fractions(&product) };
    }

    /// Knuth's addition: reducing by the denominators' common factor keeps every gcd in one word.
    fn add_fractions(&self, other: &Self) -> Self {
        let (Small(a, b), Small(c, d)) = (&self.0, &other.0) else {
            return Self::from_big(self.to_big() + other.to_big());
        };
        let (b, d) = (b.get(), d.get());
        let shared = if b == d { b } else { common_factor(b, d) };
        let (b_rest, d_rest) = if shared == 1 { (b, d) } else { (b / shared, d / shared) };
        let sum = i128::from(*a) * i128::from(d_rest) + i128::from(*c) * i128::from(b_rest);
        if shared == 1 {
            return Self::from_reduced(sum, i128::from(b) * i128::from(d));
        }
        let Ok(sum) = i64::try_from(sum) else {
            return Self::from_wide(sum, i128::from(b_rest) * i128::from(d));
        };
        let factor = common_factor(sum, shared);
        Self::from_reduced((sum / factor).into(), i128::from(b_rest) * i128::from(d / factor))
    }

    fn multiply_fractions(&self, other: &Self) -> Self {
        let (Small(a, b), Small(c, d)) = (&self.0, &other.0) else {
            return Self::from_big(self.to_big() * other.to_big());
        };
        let cancel = |n: i64, d: i64| match common_factor(n, d) {
            1 => (i128::from(n), i128::from(d)),
            factor => (i128::from(n / factor), i128::from(d / factor)),
        };
        let ((a, d), (c, b)) = (cancel(*a, d.get()), cancel(*c, b.get()));
        Self::from_reduced(a * c, b * d)
    }

    #[inline]
    pub(super) fn plus(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Small(a, UNIT), Small(b, UNIT)) => Self::from_reduced(i128::from(*a) + i128::from(*b), 1),
            _ => self.add_fractions(other),
        }
    }

    #[inline]
    pub(super) fn minus(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Small(a, UNIT), Small(b, UNIT)) => Self::from_reduced(i128::from(*a) - i128::from(*b), 1),
            _ => self.add_fractions(&-other),
        }
    }

    #[inline]
    pub(super) fn times(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Small(a, UNIT), Small(b, UNIT)) => Self::from_reduced(i128::from(*a) * i128::from(*b), 1),
            _ => self.multiply_fractions(other),
        }
    }

    #[inline]
    pub(super) fn over(&self, other: &Self) -> Self {
        self.times(&other.inverse())
    }
}
