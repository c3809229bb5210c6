//! An assignment to a formula's variables, and the check that it is a solution.

use super::{Formula, Lit, NumVar, Sort};
use crate::num::{Linear, Rational};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model {
    /// By Boolean variable; entry 0 is the constant true.
    pub booleans: Vec<bool>,
    pub numerics: Vec<Rational>,
}

/// What is known of the objective's best value, given a model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Optimum {
    /// No model is better.
    Attained,
    /// Models come as close to this value as one likes, but a strict bound keeps them from reaching it.
    Approached(Rational),
    /// There are models better than any given value.
    Unbounded,
    /// The search was stopped, so a better model may exist.
    Unproved,
}

impl Model {
    pub fn is_true(&self, literal: Lit) -> bool {
        self.booleans[literal.var().index()] == literal.is_positive()
    }

    pub fn value(&self, variable: NumVar) -> &Rational {
        &self.numerics[variable.index()]
    }

    pub fn evaluate(&self, expression: &Linear<NumVar>) -> Rational {
        expression.evaluate(|variable| self.value(variable))
    }

    /// Whether every clause has a true literal, every true trigger's constraint holds and every
    /// integer is whole. It shares nothing with the engine.
    pub fn satisfies(&self, formula: &Formula) -> bool {
        self.booleans.len() == formula.boolean_count()
            && self.numerics.len() == formula.sorts().len()
            && formula.clauses().all(|clause| clause.iter().any(|&literal| self.is_true(literal)))
            && formula.triggers().iter().all(|(trigger, constraint)| {
                !self.is_true(trigger.positive()) || constraint.holds(|variable| self.value(variable))
            })
            && formula
                .sorts()
                .iter()
                .zip(&self.numerics)
                .all(|(&sort, value)| sort == Sort::Real || value.is_integer())
    }
}
