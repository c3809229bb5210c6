//! Rationals that live in machine words and promote to bignums on overflow.
//!
//! Invariant: a value is in lowest terms with a positive denominator, and is `Big` only if it does
//! not fit `Small`. Each value thus has one representation, so equality and hashing are structural.

use std::cmp::Ordering;
use std::fmt;
use std::iter::Sum;
use std::num::NonZeroI64;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};
use std::str::FromStr;

use dashu_base::{Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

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
    fn plus(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Small(a, UNIT), Small(b, UNIT)) => Self::from_reduced(i128::from(*a) + i128::from(*b), 1),
            _ => self.add_fractions(other),
        }
    }

    #[inline]
    fn minus(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Small(a, UNIT), Small(b, UNIT)) => Self::from_reduced(i128::from(*a) - i128::from(*b), 1),
            _ => self.add_fractions(&-other),
        }
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Small(a, UNIT), Small(b, UNIT)) => Self::from_reduced(i128::from(*a) * i128::from(*b), 1),
            _ => self.multiply_fractions(other),
        }
    }

    #[inline]
    fn over(&self, other: &Self) -> Self {
        self.times(&other.inverse())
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

/// The text is neither a decimal nor a fraction.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("expected a number such as 3, -0.25 or 1/3")]
pub struct ParseRationalError;

impl FromStr for Rational {
    type Err = ParseRationalError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if let Ok(integer) = text.parse::<i64>() {
            return Ok(integer.into());
        }
        let natural = |digits: &str| match digits.bytes().all(|byte| byte.is_ascii_digit()) {
            true => digits.parse::<UBig>().map_err(|_| ParseRationalError),
            false => Err(ParseRationalError),
        };
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        let (numerator, denominator) = if let Some((top, bottom)) = unsigned.split_once('/') {
            (natural(top)?, natural(bottom)?)
        } else {
            let (whole, decimals) = unsigned.split_once('.').unwrap_or((unsigned, ""));
            (natural(&format!("{whole}{decimals}"))?, UBig::from(10u8).pow(decimals.len()))
        };
        if denominator.is_zero() {
            return Err(ParseRationalError);
        }
        let magnitude = Self::from_big(RBig::from_parts(numerator.into(), denominator));
        Ok(if text.starts_with('-') { -magnitude } else { magnitude })
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Small(n, UNIT) = self.0 {
            return n.fmt(out);
        }
        let (numerator, denominator) = self.to_big().into_parts();
        let twos = denominator.trailing_zeros().unwrap_or(0);
        let mut rest = &denominator >> twos;
        let fives = rest.remove(&UBig::from(5u8)).unwrap_or(0);
        if !rest.is_one() {
            return out.pad(&format!("{numerator}/{denominator}"));
        }
        let places = twos.max(fives);
        let scaled = (numerator.unsigned_abs() * UBig::from(10u8).pow(places) / denominator).to_string();
        let digits = "0".repeat((places + 1).saturating_sub(scaled.len())) + &scaled;
        let (whole, decimals) = digits.split_at(digits.len() - places);
        let sign = if self.is_negative() { "-" } else { "" };
        let point = if places == 0 { "" } else { "." };
        out.pad(&format!("{sign}{whole}{point}{decimals}"))
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn boundary_values() -> Vec<Rational> {
        let max = i128::from(i64::MAX);
        let magnitudes = [1, 2, 6, 1 << 31, (1 << 32) + 1, 3_037_000_500, 1 << 62, max - 1, max, max + 1];
        let mut values = vec![Rational::ZERO];
        for numerator in magnitudes {
            for denominator in [1, 2, 15, 1 << 32, max, max + 2] {
                values.extend([numerator, -numerator].map(|n| Rational::from_wide(n, denominator)));
            }
        }
        values
    }

    #[test]
    fn arithmetic_agrees_with_bignums_at_the_overflow_boundary() {
        let values = boundary_values();
        for a in &values {
            let x = a.to_big();
            assert_eq!(-a, Rational::from_big(-&x));
            assert_eq!(a.floor(), Rational::from_big(x.floor().into()));
            assert_eq!(a.ceil(), Rational::from_big(x.ceil().into()));
            assert_eq!(a.to_string().parse::<Rational>().as_ref(), Ok(a));
            for b in &values {
                let y = b.to_big();
                assert_eq!(a + b, Rational::from_big(&x + &y));
                assert_eq!(a - b, Rational::from_big(&x - &y));
                assert_eq!(a * b, Rational::from_big(&x * &y));
                assert_eq!(a.cmp(b), x.cmp(&y));
                let mut fused = a.clone();
                fused.add_product(b, a);
                assert_eq!(fused, Rational::from_big(&x + &y * &x));
                if !b.is_zero() {
                    assert_eq!(a / b, Rational::from_big(&x / &y));
                    let divisor = a.gcd(b);
                    assert!((a / &divisor).gcd(&(b / &divisor)).is_one());
                }
            }
        }
    }

    #[test]
    fn prints_a_decimal_where_one_ends() {
        for (text, shown) in [("7.50", "7.5"), ("-1/8", "-0.125"), ("2/6", "1/3"), (".5", "0.5"), ("4.", "4")]
        {
            assert_eq!(text.parse::<Rational>().unwrap().to_string(), shown);
        }
    }

    #[test]
    fn refuses_what_is_not_a_number() {
        for text in ["", "-", ".", "1/0", "1,5", "1_0", "--1", "1.2.3", "1/-2"] {
            assert_eq!(text.parse::<Rational>(), Err(ParseRationalError), "{text}");
        }
    }
}
