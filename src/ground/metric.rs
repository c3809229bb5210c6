//! The metric as a linear expression over the final state, plus a weight for `total-time`.

use super::fold::Folding;
use super::instantiate::Instantiator;
use super::symbols::{Quantity, Symbols};
use crate::input::{Diagnostic, Severity};
use crate::num::{Direction, Rational};
use crate::pddl;
use crate::task::{Action, Condition, Durative, Expression, FluentId, Metric, UpdateKind};

/// Instantiated before folding, which must know every quantity that the metric mentions.
pub struct UnfoldedMetric<'m> {
    lifted: &'m pddl::Metric,
    /// Its value wherever `guards` hold; `None` if it never has one.
    value: Option<Expression>,
    guards: Condition,
}

impl<'m> UnfoldedMetric<'m> {
    pub fn new(symbols: &mut Symbols, lifted: &'m pddl::Metric) -> Self {
        let mut guards = Condition::default();
        let value = Instantiator::new(symbols, &[]).expression(&lifted.expression, &mut guards);
        Self { lifted, value, guards }
    }

    /// Fails unless the metric has a value in every state.
    pub fn fold(self, symbols: &Symbols, folding: &Folding) -> Result<Metric, Diagnostic> {
        let Self { lifted, value, mut guards } = self;
        let Some(value) = value.filter(|_| folding.fold_condition(&mut guards) && guards.is_true()) else {
            let message = "this metric cannot be optimized, since it may have no value";
            return Err((symbols.model.diagnostic(Severity::Unsupported, lifted.expression.span, message))
                .with_help(
                    "give each function in it a value in :init, and divide only by constants other than 0",
                ));
        };
        let mut expression = folding.value(&value);
        let mut per_step = Rational::ZERO;
        if let Some(time) =
            symbols.quantities.get_index_of(&Quantity::TotalTime).map(|index| FluentId(index as u32))
        {
            per_step = expression.coefficient(time).cloned().unwrap_or_default();
            expression = expression.plus_scaled(&Expression::variable(time), &-&per_step);
        }
        Ok(Metric { direction: lifted.direction, expression, per_step })
    }
}

/// Sets each action's price to what its increases would add to the metric in the initial state.
pub fn set_prices(symbols: &mut Symbols, actions: &mut [Action]) {
    let model = symbols.model;
    // To mention a `float` function would be to have the solver pick it.
    let is_float = |atom: &pddl::Atom| model.functions[atom.symbol as usize].is_float;
    let cost = match &model.metric {
        Some(lifted) if !lifted.expression.fluents().any(is_float) => {
            let Some(value) = UnfoldedMetric::new(symbols, lifted).value else { return };
            if lifted.direction == Direction::Minimize { value } else { -&value }
        }
        None if model.has_time() => Expression::variable(symbols.quantity(Quantity::TotalTime)),
        _ => return,
    };
    let duration = symbols.quantities.get_index_of(&Quantity::Duration).map(|index| FluentId(index as u32));
    let time = symbols.quantities.get_index_of(&Quantity::TotalTime);
    let weight = |fluent: FluentId| cost.coefficient(fluent).map(Rational::to_f64);
    let per_action = time.and_then(|time| weight(FluentId(time as u32))).unwrap_or(0.0);
    for action in actions {
        let length = |durative: &Durative| match duration.and_then(|duration| durative.equation(duration)) {
            Some(length) => length.evaluate(|read| symbols.start(read)),
            None => durative.widest_range(duration).0,
        };
        let length = action
            .durative
            .as_deref()
            .map_or(f64::from(!model.has_time()), |durative| length(durative).to_f64());
        let increases =
            action.phases().flat_map(Action::updates).filter(|update| update.kind == UpdateKind::Influence);
        let costs = increases.filter_map(|update| {
            Some(weight(update.fluent)? * update.value.evaluate(|read| symbols.start(read)).to_f64())
        });
        action.price = ((per_action * length + costs.sum::<f64>()).max(0.0) as f32).min(f32::MAX);
    }
}
