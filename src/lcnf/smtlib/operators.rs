//! The operators of the theories Core, Ints and Reals.
//!
//! What is not linear in its arguments (`ite` on numbers, `abs`, `div`, `mod`, `to_int`) becomes a new
//! variable with a definition. A definition can always be met, so it is asserted whatever the context.

use std::vec::Drain;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::choices::Choices;
use super::terms::{Term, Terms, Value};
use crate::lcnf::sum::{ArithmeticError, Sum};
use crate::lcnf::{Formula, NumVar, Sort};
use crate::num::{Linear, Rational, Relation};

/// `distinct` takes an atom for each pair of arguments.
const DISTINCT_LIMIT: usize = 3000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Not,
    And,
    Or,
    Xor,
    Implies,
    Ite,
    Equal,
    Distinct,
    /// A chain of this relation; from right to left if the flag is set.
    Compare(Relation, bool),
    Add,
    Subtract,
    Multiply,
    Divide,
    Quotient,
    Remainder,
    Abs,
    ToReal,
    ToInt,
    IsInt,
    /// `(_ divisible n)`, with `n` as its first argument.
    Divisible,
}

impl Operator {
    #[inline]
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "not" => Self::Not,
            "and" => Self::And,
            "or" => Self::Or,
            "xor" => Self::Xor,
            "=>" => Self::Implies,
            "ite" => Self::Ite,
            "=" => Self::Equal,
            "distinct" => Self::Distinct,
            "<" => Self::Compare(Relation::Less, false),
            "<=" => Self::Compare(Relation::AtMost, false),
            ">=" => Self::Compare(Relation::AtMost, true),
            ">" => Self::Compare(Relation::Less, true),
            "+" => Self::Add,
            "-" => Self::Subtract,
            "*" => Self::Multiply,
            "/" => Self::Divide,
            "div" => Self::Quotient,
            "mod" => Self::Remainder,
            "abs" => Self::Abs,
            "to_real" => Self::ToReal,
            "to_int" => Self::ToInt,
            "is_int" => Self::IsInt,
            _ => return None,
        })
    }

    fn check_arity(self, count: usize) -> Result<(), Misuse> {
        let (fits, wanted) = match self {
            Self::And | Self::Or => return Ok(()),
            Self::Not | Self::Abs | Self::ToReal | Self::ToInt | Self::IsInt => (count == 1, "one argument"),
            Self::Divisible => (count == 2, "one argument"),
            Self::Remainder => (count == 2, "two arguments"),
            Self::Ite => (count == 3, "three arguments"),
            Self::Distinct => ((1..=DISTINCT_LIMIT).contains(&count), "from 1 to 3000 arguments"),
            Self::Add | Self::Subtract | Self::Multiply | Self::Xor => (count >= 1, "at least one argument"),
            _ => (count >= 2, "at least two arguments"),
        };
        if fits { Ok(()) } else { Err(Misuse::Takes(wanted)) }
    }
}

pub enum Misuse {
    /// The operator takes these, not what it was given.
    Takes(&'static str),
    Arithmetic(ArithmeticError),
}

impl From<ArithmeticError> for Misuse {
    fn from(error: ArithmeticError) -> Self {
        Self::Arithmetic(error)
    }
}

/// The terms so far, and the formula that holds their variables.
pub struct Builder {
    pub formula: Formula,
    pub terms: Terms,
    /// What the defined variables must satisfy.
    pub definitions: Vec<Term>,
    floors: FxHashMap<Linear<NumVar>, NumVar>,
    pub(super) choices: Choices,
}

fn boolean(value: Value) -> Result<Term, Misuse> {
    value.as_boolean().ok_or(Misuse::Takes("a Boolean where a number stands"))
}

fn number(value: Value) -> Result<Sum, Misuse> {
    if let Value::Number(sum) = value {
        Ok(sum)
    } else {
        Err(Misuse::Takes("a number where a Boolean stands"))
    }
}

impl Builder {
    pub fn new(formula: Formula) -> Self {
        Self {
            formula,
            terms: Terms::default(),
            definitions: Vec::new(),
            floors: FxHashMap::default(),
            choices: Choices::default(),
        }
    }

    pub fn apply(&mut self, operator: Operator, mut arguments: Drain<Value>) -> Result<Value, Misuse> {
        use Operator::*;
        operator.check_arity(arguments.len())?;
        let count = arguments.len();
        let on_booleans = matches!(arguments.as_slice().last(), Some(Value::Boolean(_)));
        let mut next = || arguments.next().ok_or(Misuse::Takes("more arguments"));
        Ok(match operator {
            Not => Value::Boolean(!boolean(next()?)?),
            Ite if on_booleans => {
                Value::Boolean(self.terms.ite(boolean(next()?)?, boolean(next()?)?, boolean(next()?)?))
            }
            Ite => Value::Number(self.ite(boolean(next()?)?, number(next()?)?, number(next()?)?)),
            And | Or | Xor | Implies => Value::Boolean(self.connect(operator, arguments)?),
            Equal | Distinct if on_booleans => Value::Boolean(self.connect(operator, arguments)?),
            Equal | Distinct | Compare(..) => Value::Boolean(self.compare(operator, arguments)?),
            Subtract if count == 1 => Value::Number(number(next()?)?.negated()),
            Abs => {
                let value = number(next()?)?;
                let negative = self.atom(value.clone(), Relation::Less, Sum::default());
                Value::Number(self.ite(negative, value.clone().negated(), value))
            }
            ToInt => Value::Number(self.floor(number(next()?)?)),
            IsInt => Value::Boolean(self.is_whole(number(next()?)?)),
            Divisible => {
                let divisor = number(next()?)?;
                Value::Boolean(self.is_whole(number(next()?)?.over(divisor)?))
            }
            Add | Subtract | Multiply | Divide | Quotient | Remainder | ToReal => {
                let first = number(next()?)?;
                let combine = |left, right| Ok::<_, Misuse>(self.combine(operator, left, number(right)?)?);
                Value::Number(arguments.try_fold(first, combine)?)
            }
        })
    }

    fn connect(&mut self, operator: Operator, arguments: Drain<Value>) -> Result<Term, Misuse> {
        let mut operands = SmallVec::<[Term; 8]>::new();
        for argument in arguments {
            operands.push(boolean(argument)?);
        }
        let (terms, count) = (&mut self.terms, operands.len());
        Ok(match (operator, &operands[..]) {
            (Operator::And, _) => terms.and(operands),
            (Operator::Or, _) => terms.or(operands),
            (Operator::Implies, _) => terms.or((0..count).map(|at| operands[at].with_sign(at + 1 == count))),
            (Operator::Equal, _) => {
                let links = operands.windows(2).map(|pair| terms.iff(pair[0], pair[1])).collect_vec();
                terms.and(links)
            }
            (Operator::Distinct, [_]) => Term::TRUE,
            (Operator::Distinct, [_, _, _, ..]) => Term::FALSE,
            _ => operands.into_iter().fold(Term::FALSE, |parity, operand| !terms.iff(parity, operand)),
        })
    }

    fn compare(&mut self, operator: Operator, arguments: Drain<Value>) -> Result<Term, Misuse> {
        let mut operands: SmallVec<[Sum; 2]> = arguments.map(number).try_collect()?;
        let (relation, reversed) = match operator {
            Operator::Compare(relation, reversed) => (relation, reversed),
            _ => (Relation::Equal, false),
        };
        if reversed {
            operands.reverse();
        }
        let mut links = SmallVec::<[Term; 2]>::new();
        for at in 1..operands.len() {
            let left = std::mem::take(&mut operands[at - 1]);
            if operator == Operator::Distinct {
                links.extend(
                    operands[at..].iter().map(|right| !self.atom(left.clone(), relation, right.clone())),
                );
            } else {
                links.push(self.atom(left, relation, operands[at].clone()));
            }
        }
        Ok(self.terms.and(links))
    }

    fn atom(&mut self, left: Sum, relation: Relation, right: Sum) -> Term {
        self.comparison(left.minus(right).finish(), relation)
    }

    fn combine(&mut self, operator: Operator, left: Sum, right: Sum) -> Result<Sum, ArithmeticError> {
        match operator {
            Operator::Subtract => Ok(left.minus(right)),
            Operator::Multiply => left.times(right),
            Operator::Divide => left.over(right),
            Operator::Quotient | Operator::Remainder => {
                // Euclidean division: the remainder is never negative.
                let divisor = right.into_divisor()?;
                let size = Sum::constant(divisor.abs());
                let quotient = self.floor(left.clone().over(size.clone())?);
                Ok(match operator {
                    Operator::Remainder => left.minus(quotient.times(size)?),
                    _ if divisor.is_negative() => quotient.negated(),
                    _ => quotient,
                })
            }
            _ => Ok(left.plus(right)),
        }
    }

    fn is_whole(&mut self, value: Sum) -> Term {
        let floor = self.floor(value.clone());
        self.atom(value, Relation::AtMost, floor)
    }

    /// `n <= value < n + 1`.
    fn floor(&mut self, value: Sum) -> Sum {
        let value = value.finish();
        if let Some(constant) = value.as_constant() {
            return Sum::constant(constant.floor());
        } else if self.formula.is_integral(&value) {
            return value.into();
        }
        let known = self.floors.len();
        let fresh = || self.formula.new_numeric(Sort::Integer, || "floor".into());
        let floor = Sum::variable(*self.floors.entry(value.clone()).or_insert_with(fresh));
        if self.floors.len() > known {
            let excess = Sum::from(value).minus(floor.clone());
            let lower = self.atom(Sum::default(), Relation::AtMost, excess.clone());
            let upper = self.atom(excess, Relation::Less, Sum::constant(Rational::ONE));
            self.definitions.extend([lower, upper]);
        }
        floor
    }
}
