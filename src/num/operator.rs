//! The arithmetic that a task can ask for.

use super::Rational;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// The right operand is a small whole number.
    Power,
    /// Of the left operand; the right one is 0.
    Absolute,
}

impl Operator {
    /// `None` for a division by zero.
    pub fn apply(self, left: Rational, right: Rational) -> Option<Rational> {
        match self {
            Self::Add => Some(left + right),
            Self::Subtract => Some(left - right),
            Self::Multiply => Some(left * right),
            Self::Divide => (!right.is_zero()).then(|| left / right),
            Self::Power => {
                let power = (0..right.abs().to_i64()?).fold(Rational::ONE, |power, _| &power * &left);
                if right.is_negative() { Self::Divide.apply(Rational::ONE, power) } else { Some(power) }
            }
            Self::Absolute => Some(left.abs()),
        }
    }
}
