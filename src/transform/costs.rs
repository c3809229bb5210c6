//! The metric as a cost that adds up along a plan.
//!
//! The new task has the same actions, and its plans are read as sequences. Its metric is to be minimized: a new
//! fluent for the cost so far, plus the terms of those fluents that actions set or the solver picks. Fluents that
//! only the cost depends on stop changing, so that they no longer tell states apart.

use super::{FoundPlan, Guarantee, Guarantees, Transformation};
use crate::num::{Direction, Rational};
use crate::task::{
    Action, Effect, Expression, Fluent, FluentId, FluentKind, GroundPlan, Metric, Task, Update, UpdateKind,
};

pub struct Costs {
    task: Task,
    guarantees: Guarantees,
}

impl Costs {
    /// For a task without time, in which `total-time` counts actions. Without a metric, each action costs 1.
    pub fn of(source: &Task) -> Self {
        let per_action = source.metric.as_ref().map_or(Rational::ONE, Metric::cost_per_time);
        let guarantees = Guarantee::KeepsPlans | Guarantee::KeepsCosts | Guarantee::AddsNoPlans;
        Self { task: with_costs(source, &per_action), guarantees }
    }

    /// For the happenings of a task with time. Time is free here, which gives a bound unless it is a gain.
    pub fn without_time(source: &Task) -> Self {
        let mut guarantees = Guarantees::only(Guarantee::KeepsPlans);
        if !source.metric.as_ref().is_some_and(|metric| metric.cost_per_time().is_negative()) {
            guarantees |= Guarantee::KeepsCosts;
        }
        Self { task: with_costs(source, &Rational::ZERO), guarantees }
    }
}

impl Transformation for Costs {
    fn task(&self) -> &Task {
        &self.task
    }

    fn guarantees(&self) -> Guarantees {
        self.guarantees
    }

    fn lift(&self, plan: GroundPlan) -> Option<FoundPlan> {
        Some(FoundPlan::Steps(plan))
    }
}

fn with_costs(source: &Task, per_action: &Rational) -> Task {
    let whole = source.metric.as_ref().map(Metric::cost_of_state).unwrap_or_default();
    let (adds_up, is_read) = (only_influenced(source), read_fluents(source));
    let (summed, mut rest): (Vec<_>, Vec<_>) =
        whole.terms().iter().cloned().partition(|term| adds_up[term.0.index()]);
    let summed = Expression::new(summed, whole.constant.clone());
    let mut task = source.clone();
    let cost = task.add_fluent(Fluent { name: "the cost".into(), kind: FluentKind::Changing });
    task.initial.values[cost.index()] = source.initial.evaluate(&summed);
    for action in &mut task.actions {
        add_cost_updates(action, cost, &summed, per_action);
        for effect in &mut action.effects {
            effect.updates.retain(|update| {
                summed.coefficient(update.fluent).is_none() || is_read[update.fluent.index()]
            });
        }
        if source.metric.is_none() {
            action.price = 1.0;
        }
    }
    rest.push((cost, Rational::ONE));
    let expression = Expression::new(rest, Rational::ZERO);
    task.metric = Some(Metric { direction: Direction::Minimize, expression, per_step: Rational::ZERO });
    Task { cost_so_far: Some(cost), ..task }
}

/// Has each effect add to `cost` what it adds to `summed`, and the certain one `per_action` besides.
fn add_cost_updates(action: &mut Action, cost: FluentId, summed: &Expression, per_action: &Rational) {
    if !per_action.is_zero() && !action.effects.first().is_some_and(|first| first.condition.is_true()) {
        action.effects.insert(0, Effect::default());
    }
    for (position, effect) in action.effects.iter_mut().enumerate() {
        let mut value = Expression::constant(if position == 0 { per_action.clone() } else { Rational::ZERO });
        for update in &effect.updates {
            if let Some(weight) = summed.coefficient(update.fluent) {
                value = value.plus_scaled(&update.value, weight);
            }
        }
        if value != Expression::default() {
            effect.updates.push(Update { fluent: cost, kind: UpdateKind::Influence, value, was_set: false });
        }
    }
}

/// By fluent: whether its final value is its first plus the influences on it.
fn only_influenced(task: &Task) -> Vec<bool> {
    let mut adds_up: Vec<_> = task.fluents.iter().map(|fluent| fluent.kind == FluentKind::Changing).collect();
    for update in task.actions.iter().flat_map(Action::updates) {
        adds_up[update.fluent.index()] &= update.kind == UpdateKind::Influence;
    }
    adds_up
}

/// By fluent: whether anything but the metric reads it.
fn read_fluents(task: &Task) -> Vec<bool> {
    let of_goal = task.goal.parts().flat_map(|part| &part.comparisons).map(|test| &test.expression);
    let expressions =
        task.actions.iter().flat_map(Action::expressions).chain(of_goal).chain(task.derivation.operands());
    let mut is_read = vec![false; task.fluents.len()];
    for fluent in expressions.flat_map(Expression::variables) {
        is_read[fluent.index()] = true;
    }
    is_read
}
