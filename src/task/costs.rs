//! The metric as a cost that adds up along a plan.

use super::{
    Effect, Expression, Fluent, FluentId, FluentKind, Metric, Region, Side, State, Task, Update, UpdateKind,
};
use crate::num::{Direction, Linear, Rational};

/// What is sure of the costs in every reachable state, in a task from [`Task::with_costs`].
pub struct CostFloors {
    /// By action, the least that it costs; never negative.
    pub actions: Vec<Rational>,
    /// The least value of the metric's other part.
    pub rest: Rational,
}

impl Task {
    /// The same actions with the same plans, read as sequences. Its metric is this task's as something to
    /// minimize, or else the number of actions: a new fluent for the cost so far, plus the terms of those
    /// fluents that actions set or the solver picks. Fluents that only the cost depends on stop changing.
    pub fn with_costs(&self) -> Self {
        let (whole, per_action) = match &self.metric {
            Some(metric) => (
                metric.expression.scaled(&metric.oriented(Rational::ONE)),
                metric.oriented(metric.per_step.clone()),
            ),
            None => (Expression::default(), Rational::ONE),
        };
        let mut adds_up: Vec<_> =
            self.fluents.iter().map(|fluent| fluent.kind == FluentKind::Changing).collect();
        let mut is_read = vec![false; self.fluents.len()];
        let conditions = self.actions.iter().flat_map(|action| action.conditions()).chain([&self.goal]);
        let tests = conditions.flat_map(|condition| condition.parts()).flat_map(|part| &part.comparisons);
        let read = tests.map(|test| &test.expression).chain(self.derivation.operands());
        for fluent in read.flat_map(Expression::variables) {
            is_read[fluent.index()] = true;
        }
        for update in self.actions.iter().flat_map(|action| action.updates()) {
            adds_up[update.fluent.index()] &= update.kind == UpdateKind::Influence;
            for fluent in update.value.variables() {
                is_read[fluent.index()] = true;
            }
        }
        let (summed, mut rest): (Vec<_>, Vec<_>) =
            whole.terms().iter().cloned().partition(|term| adds_up[term.0.index()]);
        let (summed, cost) =
            (Linear::new(summed, whole.constant.clone()), FluentId(self.fluents.len() as u32));
        let mut task = self.clone();
        for action in &mut task.actions {
            if !per_action.is_zero() && !action.effects.first().is_some_and(|first| first.condition.is_true())
            {
                action.effects.insert(0, Effect::default());
            }
            for (position, effect) in action.effects.iter_mut().enumerate() {
                let mut value =
                    Expression::constant(if position == 0 { per_action.clone() } else { Rational::ZERO });
                effect.updates.retain(|update| {
                    let weight = summed.coefficient(update.fluent);
                    weight.inspect(|weight| value = value.plus_scaled(&update.value, weight));
                    weight.is_none() || is_read[update.fluent.index()]
                });
                if value != Expression::default() {
                    effect.updates.push(Update {
                        fluent: cost,
                        kind: UpdateKind::Influence,
                        value,
                        was_set: false,
                    });
                }
            }
            action.price = if self.metric.is_some() { action.price } else { 1.0 };
        }
        task.fluents.push(Fluent { name: "the cost".into(), kind: FluentKind::Changing });
        task.initial.values.push(self.initial.evaluate(&summed));
        rest.push((cost, Rational::ONE));
        let expression = Linear::new(rest, Rational::ZERO);
        task.metric = Some(Metric { direction: Direction::Minimize, expression, per_step: Rational::ZERO });
        Self { cost_so_far: Some(cost), ..task }
    }

    /// Of a task from [`Self::with_costs`], as are the methods below.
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
