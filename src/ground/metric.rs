//! The metric as a linear expression over the final state, plus a weight for `total-time`.

use super::fold::Folding;
use super::instantiate::Instantiator;
use super::relevance::look_through_terms;
use super::request::MetricUse;
use super::symbols::{Quantity, Symbols};
use crate::input::{Diagnostic, Severity};
use crate::num::Rational;
use crate::pddl;
use crate::task::{Condition, Expression, Metric, Touch};

/// Instantiated before folding, which must know every quantity that the metric mentions.
pub struct UnfoldedMetric<'m> {
    lifted: &'m pddl::Metric,
    /// Its value wherever `guards` hold; `None` if it never has one.
    pub value: Option<Expression>,
    guards: Condition,
}

impl<'m> UnfoldedMetric<'m> {
    pub fn new(symbols: &mut Symbols, lifted: &'m pddl::Metric) -> Self {
        let mut guards = Condition::default();
        let value = Instantiator::new(symbols, &[]).expression(&lifted.expression, &mut guards);
        Self { lifted, value, guards }
    }

    /// The metric, and the condition under which it has a value.
    pub fn fold(
        self,
        symbols: &Symbols,
        folding: &Folding,
        usage: MetricUse,
    ) -> Result<(Metric, Condition), Diagnostic> {
        let Self { lifted, value, mut guards } = self;
        let may_have_value = folding.fold_condition(&mut guards);
        let Some(value) =
            value.filter(|_| may_have_value && (guards.is_true() || usage == MetricUse::WhereDefined))
        else {
            let message = "this metric cannot be optimized, since it may have no value";
            return Err((symbols.model.diagnostic(Severity::Unsupported, lifted.expression.span, message))
                .with_help(
                    "give each function in it a value in :init, and divide only by constants other than 0",
                ));
        };
        let mut expression = folding.value(&value);
        let mut per_step = Rational::ZERO;
        if let Some(time) = symbols.find(&Quantity::TotalTime) {
            let mut is_in_a_term = false;
            for fluent in expression.variables().filter(|&fluent| fluent != time) {
                look_through_terms(symbols, Touch::reading(fluent), |read| {
                    is_in_a_term |= read == Touch::reading(time)
                });
            }
            if is_in_a_term {
                let message = "this metric cannot be optimized, since it is not linear in `total-time`";
                return Err(symbols.model.diagnostic(Severity::Unsupported, lifted.expression.span, message));
            }
            per_step = expression.coefficient(time).cloned().unwrap_or_default();
            expression = expression.plus_scaled(&Expression::variable(time), &-&per_step);
        }
        Ok((Metric { direction: lifted.direction, expression, per_step }, guards))
    }
}
