//! The objective of a step encoding: the task's metric, or else the number of actions.

use itertools::Itertools;

use super::fluents::limit;
use super::steps::StepEncoding;
use crate::lcnf::{Direction, Formula, Lit, NumVar, Objective, Sort};
use crate::num::{Linear, Rational};
use crate::task::Side;

impl StepEncoding<'_> {
    /// The objective for the steps so far. Total time counts the steps in which something happens.
    pub fn objective(&self, formula: &mut Formula) -> Objective {
        let (task, classes) = (self.analysis.task, &self.analysis.classes);
        formula.begin_group(|| "objective".into());
        let by_class: Vec<_> = task.action_ids().sorted_by_key(|action| classes[action.index()]).collect();
        let mut terms = Vec::new();
        for step in &self.steps {
            let mut count = |actions: &[_], weight: &Rational| {
                let switches =
                    actions.iter().map(|action: &crate::task::ActionId| step.switches[action.index()]);
                let switches: Vec<_> = switches.filter(|&switch| switch != Lit::FALSE).collect();
                if !switches.is_empty() && !weight.is_zero() {
                    terms.push((indicator(formula, &switches), weight.clone()));
                }
            };
            match &task.metric {
                Some(metric) => count(&by_class, &metric.per_step),
                None => (by_class.chunk_by(|a, b| classes[a.index()] == classes[b.index()]))
                    .for_each(|class| count(class, &Rational::ONE)),
            }
        }
        let counted = Linear::new(terms, Rational::ZERO);
        match &task.metric {
            Some(metric) => Objective {
                direction: metric.direction,
                expression: &self.now.value(&metric.expression) + &counted,
            },
            None => Objective { direction: Direction::Minimize, expression: counted },
        }
    }
}

/// A variable that is 1 if one of `switches` is on, and 0 otherwise.
fn indicator(formula: &mut Formula, switches: &[Lit]) -> NumVar {
    let number = formula.sorts().len();
    let variable = formula.new_numeric(Sort::Real, || format!("count-{number}"));
    let value = Linear::variable(variable);
    let any = formula.new_boolean(|| format!("counts-{number}"));
    for &switch in switches.iter() {
        formula.add_clause([!switch, any]);
    }
    formula.add_clause(switches.iter().copied().chain([!any]));
    for (exception, side, bound, role) in [
        (Lit::FALSE, Side::Low, Rational::ZERO, "at-least-0"),
        (Lit::FALSE, Side::High, Rational::ONE, "at-most-1"),
        (!any, Side::Low, Rational::ONE, "at-least-1"),
        (any, Side::High, Rational::ZERO, "at-most-0"),
    ] {
        limit(formula, [exception], &value, side, &bound, || format!("count-{number}-{role}"));
    }
    variable
}
