//! PDDL's operators and comparators, applied to linear expressions.

use crate::input::limits;
use crate::num::Relation;
use crate::pddl::{Comparator, Operator};
use crate::task::{Comparison, Expression};

/// `left operator right` if that is linear. A division by zero gives zero: a guard that is false
/// keeps the result from being used.
pub fn combine(left: &Expression, operator: Operator, right: &Expression) -> Option<Expression> {
    match (operator, left.as_constant(), right.as_constant()) {
        (Operator::Add, ..) => Some(left + right),
        (Operator::Subtract, ..) => Some(left - right),
        (Operator::Multiply, Some(factor), _) => Some(right.scaled(factor)),
        (Operator::Multiply, _, Some(factor)) => Some(left.scaled(factor)),
        (Operator::Divide, _, Some(divisor)) if !divisor.is_zero() => Some(left.scaled(&divisor.inverse())),
        (Operator::Divide, _, Some(_)) => Some(Expression::default()),
        (Operator::Divide, Some(dividend), _) if dividend.is_zero() => Some(Expression::default()),
        (Operator::Power, _, Some(exponent)) if exponent.is_one() => Some(left.clone()),
        (Operator::Power | Operator::Absolute, Some(left), Some(right)) => {
            let is_short = left.words() * right.abs().to_i64()?.max(1) as usize <= limits::VALUE_WORDS;
            is_short.then(|| {
                Expression::constant(operator.apply(left.clone(), right.clone()).unwrap_or_default())
            })
        }
        _ => None,
    }
}

pub fn compare(left: &Expression, comparator: Comparator, right: &Expression) -> Comparison {
    match comparator {
        Comparator::Less => Comparison::new(left, Relation::Less, right),
        Comparator::AtMost => Comparison::new(left, Relation::AtMost, right),
        Comparator::Equal => Comparison::new(left, Relation::Equal, right),
        Comparator::AtLeast => Comparison::new(right, Relation::AtMost, left),
        Comparator::Greater => Comparison::new(right, Relation::Less, left),
    }
}
