//! What is known of the costs in a task from [`crate::transform::Costs`].

use super::{Effect, Expression, Region, Side, State, Task, Update};
use crate::num::Rational;

/// What is sure of the costs in every reachable state.
pub struct CostFloors {
    /// By action, the least that it costs; never negative.
    pub actions: Vec<Rational>,
    /// The least value of the metric's other part.
    pub rest: Rational,
}

impl Task {
    /// What is to be minimized: the cost so far, and the rest of the metric.
    pub fn cost_expression(&self) -> &Expression {
        &self.metric.as_ref().expect("the task has costs").expression
    }

    pub fn cost(&self, end: &State) -> Rational {
        end.evaluate(self.cost_expression())
    }

    fn cost_updates<'a>(&self, effect: &'a Effect) -> impl Iterator<Item = &'a Update> + use<'a> {
        let cost = self.cost_so_far;
        effect.updates.iter().filter(move |update| Some(update.fluent) == cost)
    }

    /// `None` if some action might lower the cost, or the rest of the metric has no bound.
    pub fn floors(&self, reachable: &Region) -> Option<CostFloors> {
        let rest = self.cost_expression() - &Expression::variable(self.cost_so_far?);
        let mut actions = vec![Rational::ZERO; self.actions.len()];
        for (action, floor) in self.actions.iter().zip(&mut actions) {
            for effect in &action.effects {
                for update in self.cost_updates(effect) {
                    let mut region = reachable.clone();
                    if update.value.as_constant().is_some()
                        || region.narrow(&action.precondition) && region.narrow(&effect.condition)
                    {
                        let least =
                            region.extreme(&update.value, Side::Low).filter(|least| !least.is_negative())?;
                        *floor += if effect.condition.is_true() { &least } else { &Rational::ZERO };
                    }
                }
            }
        }
        Some(CostFloors { actions, rest: reachable.extreme(&rest, Side::Low)? })
    }

    /// A positive number by whose multiples the costs of all plans differ from that of the empty plan.
    pub fn cost_grain(&self) -> Option<Rational> {
        let updates = self
            .actions
            .iter()
            .flat_map(|action| &action.effects)
            .flat_map(|effect| self.cost_updates(effect));
        let grain = updates
            .map(|update| update.value.as_constant())
            .try_fold(Rational::ZERO, |grain, cost| Some(grain.gcd(cost?)));
        grain.filter(|grain| grain.is_positive() && self.cost_expression().terms().len() == 1)
    }
}
