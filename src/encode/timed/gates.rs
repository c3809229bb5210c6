//! Literals for comparisons of times, and for disjunctions.

use crate::lcnf::{Formula, Lit, NumVar};
use crate::num::{Constraint, Linear, Relation};

pub type Time = Linear<NumVar>;

/// A literal that implies the comparison.
pub fn compare(formula: &mut Formula, left: &Time, relation: Relation, right: &Time, role: &str) -> Lit {
    let number = formula.boolean_count();
    formula.new_trigger(Constraint::new(left, relation, right), || format!("{role}-{number}"))
}

/// A literal that is true exactly if one of `options` is.
pub fn any(formula: &mut Formula, options: impl IntoIterator<Item = Lit>, role: &str) -> Lit {
    let options: Vec<_> = options.into_iter().filter(|&option| option != Lit::FALSE).collect();
    if options.len() < 2 {
        return options.first().copied().unwrap_or(Lit::FALSE);
    }
    let number = formula.boolean_count();
    let any = formula.new_boolean(|| format!("{role}-{number}"));
    for &option in options.iter() {
        formula.add_clause([!option, any]);
    }
    formula.add_clause(options.into_iter().chain([!any]));
    any
}
