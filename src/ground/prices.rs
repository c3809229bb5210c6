//! What each action roughly costs, for the heuristics.

use super::metric::UnfoldedMetric;
use super::symbols::{Quantity, Symbols};
use crate::num::{Direction, Rational};
use crate::pddl;
use crate::task::{Action, Durative, Expression, FluentId, UpdateKind};

/// Sets each action's price to what its increases would add to the metric in the initial state. Returns
/// [`crate::task::Task::time_price`].
pub fn set_prices(symbols: &mut Symbols, actions: &mut [Action]) -> Option<f32> {
    let model = symbols.model;
    // To mention a `float` function would be to have the solver pick it.
    let is_float = |atom: &pddl::Atom| model.functions[atom.symbol as usize].is_float;
    let cost = match &model.metric {
        Some(lifted) if !lifted.expression.fluents().any(is_float) => {
            let value = UnfoldedMetric::new(symbols, lifted).value?;
            if lifted.direction == Direction::Minimize { value } else { -&value }
        }
        None if model.has_time() => Expression::variable(symbols.quantity(Quantity::TotalTime)),
        _ => return None,
    };
    let duration = symbols.find(&Quantity::Duration);
    let time = symbols.find(&Quantity::TotalTime);
    let weight = |fluent: FluentId| cost.coefficient(fluent).map(Rational::to_f64);
    let per_action = time.and_then(weight).unwrap_or(0.0);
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
    Some(per_action as f32)
}
