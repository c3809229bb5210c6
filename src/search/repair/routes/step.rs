//! Actions in floating point, for pricing routes. Nothing here decides anything: each plan is replayed exactly.

use smallvec::SmallVec;

use crate::num::Relation;
use crate::task::{Action, ActionId, Condition, Effect, Expression, FactLit, Task, UpdateKind};
use crate::timed::{TimedTask, Window, Windows, start_windows};

/// What rounding may be off by.
const SLACK: f64 = 1e-9;

struct Form {
    terms: SmallVec<[(u32, f64); 1]>,
    constant: f64,
}

impl Form {
    fn of(expression: &Expression) -> Self {
        let terms = expression.terms().iter().map(|(fluent, weight)| (fluent.0, weight.to_f64())).collect();
        Self { terms, constant: expression.constant.to_f64() }
    }

    #[inline]
    fn value(&self, values: &[f64]) -> f64 {
        self.terms.iter().fold(self.constant, |sum, &(fluent, weight)| sum + weight * values[fluent as usize])
    }
}

struct Test {
    facts: SmallVec<[FactLit; 4]>,
    comparisons: SmallVec<[(Form, Relation); 1]>,
    disjunctions: Vec<Vec<Test>>,
}

/// Why a step cannot be taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lack {
    Fact,
    Amount,
    Time,
}

impl Test {
    /// Literals with windows are left to those.
    fn of(condition: &Condition, windows: &Windows) -> Self {
        let nested = |options: &Vec<Condition>| {
            options.iter().map(|option| Self::of(option, &Windows::default())).collect()
        };
        Self {
            facts: condition.facts.iter().copied().filter(|literal| !windows.contains_key(literal)).collect(),
            comparisons: condition
                .comparisons
                .iter()
                .map(|test| (Form::of(&test.expression), test.relation))
                .collect(),
            disjunctions: condition.disjunctions.iter().map(nested).collect(),
        }
    }

    #[inline]
    fn check(&self, world: &World) -> Result<(), Lack> {
        let holds = |(form, relation): &(Form, Relation)| match relation {
            Relation::Less => form.value(&world.values) < -SLACK,
            Relation::AtMost => form.value(&world.values) <= SLACK,
            Relation::Equal => form.value(&world.values).abs() <= SLACK,
        };
        if !self.facts.iter().all(|literal| world.facts[literal.fact().index()] == literal.is_positive())
            || !self
                .disjunctions
                .iter()
                .all(|options| options.iter().any(|option| option.check(world).is_ok()))
        {
            Err(Lack::Fact)
        } else if self.comparisons.iter().all(holds) {
            Ok(())
        } else {
            Err(Lack::Amount)
        }
    }
}

struct Outcome {
    condition: Option<Box<Test>>,
    facts: SmallVec<[FactLit; 4]>,
    /// Each fluent with what is added to it.
    changes: SmallVec<[(u32, Form); 2]>,
}

/// One action, from its start to its end.
pub struct Step {
    pub action: ActionId,
    phases: SmallVec<[(Test, SmallVec<[Outcome; 1]>); 1]>,
    /// With the epsilon after it.
    pub duration: f64,
    /// What it adds to the metric in the initial state, but for time; and the part of that which no fluent shows.
    pub price: f64,
    hidden_cost: f64,
    /// The intervals in which it may start, in order; `None` if it always may.
    pub windows: Option<Vec<[f64; 2]>>,
}

/// A state that can be put back to the initial one.
pub struct World {
    facts: Vec<bool>,
    values: Vec<f64>,
    /// By fluent: its weight in the metric.
    weights: Vec<f64>,
    changed_facts: Vec<FactLit>,
    changed_values: Vec<(u32, f64)>,
    pub cost: f64,
    pub time: f64,
}

impl World {
    pub fn new(task: &Task) -> Self {
        let mut weights = vec![0.0; task.fluents.len()];
        for (fluent, weight) in task.metric.iter().flat_map(|metric| metric.cost_of_state().terms().to_vec())
        {
            weights[fluent.index()] = weight.to_f64();
        }
        let values = task.initial.values.iter().map(|value| value.to_f64()).collect();
        let (changed_facts, changed_values) = Default::default();
        Self {
            facts: task.initial.facts.clone(),
            values,
            weights,
            changed_facts,
            changed_values,
            cost: 0.0,
            time: 0.0,
        }
    }

    pub fn reset(&mut self) {
        for literal in self.changed_facts.drain(..).rev() {
            self.facts[literal.fact().index()] = literal.is_positive();
        }
        for (fluent, value) in self.changed_values.drain(..).rev() {
            self.values[fluent as usize] = value;
        }
        (self.cost, self.time) = (0.0, 0.0);
    }

    /// Whether the step's start finds what it needs, time apart.
    #[inline]
    pub fn admits(&self, step: &Step) -> Result<(), Lack> {
        step.phases[0].0.check(self)
    }

    /// Takes the step as early as it can be, and returns its start. After a failure the world has to be reset.
    #[inline]
    pub fn take(&mut self, step: &Step) -> Result<f64, Lack> {
        for (test, outcomes) in &step.phases {
            test.check(self)?;
            self.apply(outcomes);
        }
        let start = step.first_start(self.time).ok_or(Lack::Time)?;
        self.time = start + step.duration;
        self.cost += step.hidden_cost;
        Ok(start)
    }

    #[inline]
    fn apply(&mut self, outcomes: &[Outcome]) {
        let (first_fact, first_value) = (self.changed_facts.len(), self.changed_values.len());
        for outcome in outcomes {
            if outcome.condition.as_ref().is_none_or(|condition| condition.check(self).is_ok()) {
                self.changed_facts.extend_from_slice(&outcome.facts);
                self.changed_values.extend(
                    outcome.changes.iter().map(|(fluent, change)| (*fluent, change.value(&self.values))),
                );
            }
        }
        // All has been read by now. Each entry of the logs is swapped for what it replaces.
        for literal in &mut self.changed_facts[first_fact..] {
            let was_true = std::mem::replace(&mut self.facts[literal.fact().index()], literal.is_positive());
            *literal = FactLit::new(literal.fact(), was_true);
        }
        for (fluent, entry) in &mut self.changed_values[first_value..] {
            let value = &mut self.values[*fluent as usize];
            self.cost += self.weights[*fluent as usize] * *entry;
            (*value, *entry) = (*value + *entry, *value);
        }
    }
}

impl Step {
    /// `world` must be in the initial state.
    pub fn new(
        task: &Task,
        timed: Option<&TimedTask>,
        windows: &Windows,
        world: &World,
        id: ActionId,
    ) -> Self {
        let action = task.action(id);
        let outcome = |effect: &Effect| Outcome {
            condition: (!effect.condition.is_true())
                .then(|| Box::new(Test::of(&effect.condition, &Windows::default()))),
            facts: effect.facts.iter().copied().collect(),
            changes: effect
                .updates
                .iter()
                .map(|update| (update.fluent.0, Form::of(&update.change())))
                .collect(),
        };
        let phases = action.phases().enumerate().filter(|(index, phase)| {
            *index == 0 || !phase.precondition.is_true() || !phase.effects.is_empty()
        });
        let phases = phases
            .map(|(_, phase)| {
                (Test::of(&phase.precondition, windows), phase.effects.iter().map(outcome).collect())
            })
            .collect();
        let epsilon = timed.map_or(0.0, |timed| timed.epsilon.to_f64());
        let length = |timed: &TimedTask| {
            action
                .durative
                .as_ref()
                .map(|durative| durative.range(task.duration, &task.initial, &timed.epsilon).0)
        };
        let duration = timed.and_then(length).map_or(0.0, |length| length.to_f64());
        let hidden_cost = match (&task.metric, timed) {
            (Some(metric), None) => metric.cost_per_time().to_f64(),
            (Some(_), Some(_)) => 0.0,
            (None, None) if task.time_price.is_none() => 1.0,
            (None, _) => {
                (f64::from(action.price) - f64::from(task.time_price.unwrap_or(0.0)) * duration).max(0.0)
            }
        };
        let updates =
            action.phases().flat_map(Action::updates).filter(|update| update.kind == UpdateKind::Influence);
        let shown: f64 = updates
            .map(|update| world.weights[update.fluent.index()] * Form::of(&update.value).value(&world.values))
            .sum();
        let starts = timed.and_then(|timed| {
            start_windows(action, &length(timed).unwrap_or_default(), &timed.epsilon, windows)
        });
        let in_floats =
            |(first, last): Window| [first.to_f64(), last.map_or(f64::INFINITY, |last| last.to_f64())];
        let windows = starts.map(|starts| starts.into_iter().map(in_floats).collect());
        Self {
            action: id,
            phases,
            duration: duration + epsilon,
            price: hidden_cost + shown,
            hidden_cost,
            windows,
        }
    }

    #[inline]
    pub fn first_start(&self, ready: f64) -> Option<f64> {
        let Some(windows) = &self.windows else { return Some(ready) };
        windows.iter().find(|window| ready <= window[1] + SLACK).map(|window| ready.max(window[0]))
    }
}
