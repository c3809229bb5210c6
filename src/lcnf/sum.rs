//! A linear expression while it is being read. Its terms stay unsorted until it is complete, so that
//! a sum of n terms costs O(n log n) however it is nested.

use std::mem;

use super::NumVar;
use crate::input::{Diagnostic, Source, Span};
use crate::num::{Linear, Rational};

/// The machine words that a computed coefficient may take: repeated squaring must not fill the memory.
const COEFFICIENT_WORDS: usize = 4096;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sum {
    terms: Vec<(NumVar, Rational)>,
    constant: Rational,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArithmeticError {
    Nonlinear,
    DivisionByZero,
    TooLarge,
}

impl ArithmeticError {
    pub fn at(self, source: &Source, span: Span) -> Diagnostic {
        match self {
            Self::Nonlinear => {
                source.unsupported(span, "this is not linear: multiply and divide by constants only")
            }
            Self::DivisionByZero => source.unsupported(span, "this divides by zero"),
            Self::TooLarge => source.invalid(
                span,
                format!("this computes a number beyond the limit of {} bits", COEFFICIENT_WORDS * 64),
            ),
        }
    }
}

impl Sum {
    pub fn constant(constant: Rational) -> Self {
        Self { terms: Vec::new(), constant }
    }

    pub fn variable(variable: NumVar) -> Self {
        Self { terms: vec![(variable, Rational::ONE)], constant: Rational::ZERO }
    }

    pub fn plus(mut self, mut other: Self) -> Self {
        if self.terms.len() < other.terms.len() {
            mem::swap(&mut self, &mut other);
        }
        self.terms.append(&mut other.terms);
        self.constant += &other.constant;
        self
    }

    pub fn minus(self, other: Self) -> Self {
        self.plus(other.negated())
    }

    pub fn negated(mut self) -> Self {
        for number in self.numbers() {
            *number = -&*number;
        }
        self
    }

    pub fn times(mut self, mut other: Self) -> Result<Self, ArithmeticError> {
        if self.terms.len() < other.terms.len() {
            mem::swap(&mut self, &mut other);
        }
        match other.finish() {
            factor if factor.terms().is_empty() => self.scaled(&factor.constant),
            other => Self::from(other).scaled(self.finish().as_constant().ok_or(ArithmeticError::Nonlinear)?),
        }
    }

    pub fn over(self, divisor: Self) -> Result<Self, ArithmeticError> {
        self.scaled(&divisor.into_divisor()?.inverse())
    }

    /// The value, if it is a constant that one may divide by.
    pub fn into_divisor(self) -> Result<Rational, ArithmeticError> {
        match self.finish().as_constant() {
            None => Err(ArithmeticError::Nonlinear),
            Some(value) if value.is_zero() => Err(ArithmeticError::DivisionByZero),
            Some(value) => Ok(value.clone()),
        }
    }

    pub fn finish(self) -> Linear<NumVar> {
        Linear::new(self.terms, self.constant)
    }

    fn scaled(mut self, factor: &Rational) -> Result<Self, ArithmeticError> {
        for number in self.numbers() {
            *number *= factor;
            if number.words() > COEFFICIENT_WORDS {
                return Err(ArithmeticError::TooLarge);
            }
        }
        Ok(self)
    }

    fn numbers(&mut self) -> impl Iterator<Item = &mut Rational> {
        self.terms.iter_mut().map(|term| &mut term.1).chain([&mut self.constant])
    }
}

impl From<Linear<NumVar>> for Sum {
    fn from(expression: Linear<NumVar>) -> Self {
        Self { terms: expression.terms().to_vec(), constant: expression.constant }
    }
}
