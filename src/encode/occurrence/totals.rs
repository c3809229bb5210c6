//! What capacities of one kind must hold together: all the items in the bins, or all the credits in the terms.
//!
//! Each capacity gets an integer for its load, and the loads add up to what the goal demands. That is implied. But with
//! it, room that is wasted in one bin at once raises the least load of the others (Shaw, 2004).

use itertools::Itertools;

use super::builder::{Builder, Value, at_most, total};
use super::structures::Capacity;
use crate::num::{Constraint, Rational, Relation};

/// Each value of a load takes a Boolean in the engine.
const MOST_VALUES: i64 = 1000;

/// A lower bound on `used`, whose variables and weights are not negative.
fn least_total(used: &Value, builder: &Builder) -> Rational {
    let weight = |variable| used.coefficient(variable).cloned().unwrap_or_default();
    let of_choice = |choice: &Vec<_>| {
        choice.iter().map(|&literal| builder.mirror(literal).map_or(Rational::ZERO, weight)).min()
    };
    let by_choices = builder.demanded_choices.iter().filter_map(of_choice).sum();
    let covers = |value: &&Value| {
        let is_natural =
            |variable| builder.range(&Value::variable(variable)).is_some_and(|range| !range[0].is_negative());
        value.terms().iter().all(|(variable, own)| is_natural(*variable) && -own <= weight(*variable))
    };
    let by_values = builder.demanded_values.iter().filter(covers).map(|value| value.constant.clone());
    by_values.fold(by_choices, Rational::max) + &used.constant
}

pub fn write_totals(capacities: &[Capacity], builder: &mut Builder) {
    builder.formula.begin_group(|| "total loads".into());
    let of_amounts =
        capacities.iter().filter(|capacity| !capacity.is_of_time && capacity.used.as_constant().is_none());
    for (_, own) in
        of_amounts.into_group_map_by(|capacity| capacity.kind()).into_iter().sorted_by_key(|entry| entry.0)
    {
        let used = total(own.iter().map(|capacity| capacity.used.clone()));
        let grain = own.iter().fold(used.step(), |grain, capacity| {
            grain.gcd(&capacity.used.step()).gcd(&capacity.used.constant)
        });
        let is_plain = |capacity: &&Capacity| {
            capacity.used.terms().iter().all(|term| term.1.is_positive())
                && capacity.room <= &grain * Rational::from(MOST_VALUES)
        };
        if own.len() < 2 || !own.iter().all(is_plain) {
            continue;
        }
        let least = least_total(&used, builder);
        if least <= used.constant {
            continue;
        }
        let load = |capacity: &&Capacity| {
            let load = builder
                .integer([Rational::ZERO, (&capacity.room / &grain).floor()], || "load".into())
                .scaled(&grain);
            builder.require(&[], Constraint::new(&load, Relation::Equal, &capacity.used));
            load
        };
        let loads = total(own.iter().map(load).collect_vec());
        builder.require(&[], at_most(&-&loads, &-least));
    }
}
