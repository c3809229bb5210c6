//! Rationals as text: a decimal where one ends, else a fraction.

use std::fmt;
use std::str::FromStr;

use dashu_base::UnsignedAbs;
use dashu_int::UBig;
use dashu_ratio::RBig;

use super::{Rational, Small, UNIT};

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
