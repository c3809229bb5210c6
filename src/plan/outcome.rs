//! A plan that has been replayed and found valid, in the words of its domain.

use std::fmt;

use super::revision::Revision;
use super::rounding::Rounding;
use crate::input::Diagnostic;
use crate::num::Rational;

/// A valid plan, with what each of its steps does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plan {
    /// The steps, none of them empty. In a task with time they are the time points at which something happens.
    pub steps: Vec<Step>,
    /// When the last action ends, in a task with time.
    pub makespan: Option<Rational>,
    /// How its times become decimals, such that it stays valid.
    pub(crate) rounding: Rounding,
    /// The values picked for `float` functions, such as `(fuel)`.
    pub floats: Vec<(String, Rational)>,
    /// The problem's `:metric`, if it has one.
    pub metric: Option<Metric>,
    /// Whether it was proved that no plan has fewer steps.
    pub has_fewest_steps: bool,
    /// Whether it was proved that no plan of any length has a better [`Self::cost`].
    pub proved_best: bool,
    /// A value that no plan's [`Self::cost`] is better than, if one was proved.
    pub best_bound: Option<Rational>,
    /// Whether to tell the user that `--best` might find a better plan.
    pub(crate) suggests_best: bool,
    /// Whether the actions work one after another; only `simultaneous` steps may fail to.
    pub works_in_order: bool,
    /// How it differs from the plan that the search started from, if there was one.
    pub revision: Option<Revision>,
    /// What is odd about the plan, valid though it is.
    pub warnings: Vec<Diagnostic>,
}

impl Plan {
    /// All actions, in order.
    pub fn actions(&self) -> impl Iterator<Item = &Action> {
        self.steps.iter().flat_map(|step| &step.actions)
    }

    /// The line of a plan file for one of its actions: with time, `TIME: (action) [DURATION]`.
    pub(crate) fn line(&self, action: &Action) -> String {
        let Some(time) = &action.time else { return action.to_string() };
        let duration =
            action.duration.as_ref().map(|duration| format!(" [{}]", self.rounding.duration(time, duration)));
        format!("{}: {action}{}", self.rounding.time(time), duration.unwrap_or_default())
    }

    pub(crate) fn claiming(self, optimality: Optimality) -> Self {
        Self { metric: self.metric.map(|metric| Metric { optimality, ..metric }), ..self }
    }

    /// False if the metric has no value, so that [`Self::cost`] stands for something else.
    pub(crate) fn has_cost(&self) -> bool {
        self.metric.as_ref().is_none_or(|metric| metric.value.is_some())
    }

    /// The value of the metric, or else the makespan, or else the number of actions.
    pub fn cost(&self) -> Rational {
        let value = self.metric.as_ref().and_then(|metric| metric.value.clone());
        value
            .or_else(|| self.makespan.clone())
            .unwrap_or_else(|| Rational::from(self.actions().count() as i64))
    }
}

/// Actions that run together, and how the state after them differs from the state before.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// In a task with time, when it is.
    pub time: Option<Rational>,
    /// In an order that works, if there is one. Of a time point, those that start there, which may be none.
    pub actions: Vec<Action>,
    /// What continuous effects have changed since the time point before.
    pub flows: Vec<Change>,
    /// The fluents with a new value.
    pub changes: Vec<Change>,
    /// The facts that became true, such as `(at truck depot)`.
    pub added: Vec<String>,
    /// The facts that became false.
    pub deleted: Vec<String>,
}

/// One use of an action. It displays as in a plan file: `(drive truck depot)`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Action {
    /// In lower case, as all names are.
    pub name: String,
    /// An object for each parameter, or an exact number for a `float` parameter.
    pub arguments: Vec<String>,
    /// When it starts, in a task with time.
    pub time: Option<Rational>,
    /// How long it lasts, if it is durative.
    pub duration: Option<Rational>,
}

impl fmt::Display for Action {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "({}", self.name)?;
        self.arguments.iter().try_for_each(|argument| write!(out, " {argument}"))?;
        out.write_str(")")
    }
}

/// A new value of a fluent.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// Such as `(fuel truck)`.
    pub fluent: String,
    /// `None` if it was undefined.
    pub before: Option<Rational>,
    /// The value after the step.
    pub after: Rational,
}

impl fmt::Display for Change {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.before {
            Some(before) => write!(out, "{} {before} -> {}", self.fluent, self.after),
            None => write!(out, "{} undefined -> {}", self.fluent, self.after),
        }
    }
}

/// The problem's `:metric` at the end of a plan.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Metric {
    /// As PDDL writes it.
    pub expression: String,
    /// Whether less is better.
    pub minimize: bool,
    /// `None` if it reads an undefined value or divides by zero.
    pub value: Option<Rational>,
    /// The same if each action is a step of its own, which makes a difference to `total-time`.
    pub(crate) value_in_sequence: Option<Rational>,
    /// What was proved about the value.
    pub optimality: Optimality,
}

impl fmt::Display for Metric {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        const LONGEST_NAME: usize = 60;
        let name = if self.expression.len() > LONGEST_NAME { "metric" } else { &self.expression };
        match &self.value {
            Some(value) => write!(out, "{name} = {value}"),
            None => write!(out, "{name} is undefined"),
        }
    }
}

/// What was proved about a plan's metric; where there is a `horizon`, among the plans of at most so many steps.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Optimality {
    /// The search ignored the metric.
    NotOptimized,
    /// The search for better plans was cut short.
    BestFound,
    /// No plan of any length is better.
    Best,
    /// There are plans better than any bound, if they may be of any length.
    NoBest,
    /// No plan is better.
    Optimal {
        /// The most steps that were allowed.
        horizon: usize,
    },
    /// There are plans better than any bound.
    Unbounded {
        /// The most steps that were allowed.
        horizon: usize,
    },
    /// Plans come as near to `bound` as one likes, but a strict comparison keeps them from it.
    NotAttained {
        /// The most steps that were allowed.
        horizon: usize,
        /// The limit of the values.
        bound: Rational,
    },
}
