//! The ground task.
//!
//! The grounder compiles PDDL's corner cases away, so that every later stage may rely on this:
//! - Every fluent has a value. Being undefined is a fact of its own, tested by the readers.
//! - When an action applies, the effects that fire never disagree: no fact is both added and
//!   deleted, and a fluent that is set gets one value and no influence.
//! - Within one [`Effect`] a fact or fluent occurs at most once.
//! - No effect writes what is derived.
//!
//! A task with time is not searched as it stands: [`crate::transform`] makes tasks without time of it.

use std::borrow::Cow;

use super::condition::{Comparison, Condition, Expression};
use super::derivation::Derivation;
use super::ids::{ActionId, FactId, FactLit, FluentId};
use super::touch::Touch;
use crate::num::{Direction, Rational};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UpdateKind {
    Set,
    /// Adds to the fluent. Influences that fire together add up.
    Influence,
}

/// A change to a fluent; `value` is read in the state before the action.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Update {
    pub fluent: FluentId,
    pub kind: UpdateKind,
    pub value: Expression,
    /// An influence that was written as a set, and so interferes as one.
    pub was_set: bool,
}

impl Update {
    /// By how much the update moves its fluent.
    pub fn change(&self) -> Cow<'_, Expression> {
        match self.kind {
            UpdateKind::Influence => Cow::Borrowed(&self.value),
            UpdateKind::Set => Cow::Owned(&self.value - &Expression::variable(self.fluent)),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Effect {
    pub condition: Condition,
    pub facts: Vec<FactLit>,
    pub updates: Vec<Update>,
    /// What the parts that the grounder dropped read and wrote, where that makes actions interfere.
    pub dropped: Vec<Touch>,
}

#[derive(Clone, Debug, Default)]
pub struct Action {
    /// The index of the action's schema in the domain.
    pub schema: u32,
    /// The indices of the objects that fill its object parameters.
    pub objects: Vec<u32>,
    /// Its float parameters, in order; each is a [`FluentKind::Parameter`] of this action alone.
    pub parameters: Vec<FluentId>,
    pub precondition: Condition,
    /// At most one is unconditional, and that one comes first.
    pub effects: Vec<Effect>,
    /// Roughly what it adds to the metric, as a cost; never negative. It only guides.
    pub price: f32,
    /// Whether it reads a derived fact or a term. What lies behind those counts among its dropped reads.
    pub reads_derived: bool,
    /// If present, the precondition and the effects are those of its start.
    pub durative: Option<Box<Durative>>,
}

#[derive(Clone, Debug, Default)]
pub struct Durative {
    /// `None` if that depends on the state, or may be chosen. It is then [`Task::duration`], within `limits`.
    pub length: Option<Rational>,
    /// They read the state before the start. A duration may be 0 only if an equation is among them.
    pub limits: Vec<Comparison>,
    /// Its precondition holds strictly between start and end, and its influences are rates.
    pub during: Action,
    pub end: Action,
}

impl Action {
    /// Itself, and if it has a duration its middle and its end.
    pub fn phases(&self) -> impl Iterator<Item = &Action> {
        std::iter::once(self)
            .chain(self.durative.iter().flat_map(|durative| [&durative.during, &durative.end]))
    }

    pub fn for_each_phase(&mut self, mut change: impl FnMut(&mut Action)) {
        change(self);
        self.durative
            .iter_mut()
            .flat_map(|durative| [&mut durative.during, &mut durative.end])
            .for_each(change);
    }

    pub fn limits(&self) -> &[Comparison] {
        self.durative.as_ref().map_or(&[], |durative| &durative.limits)
    }

    /// The precondition and the condition of each effect.
    pub fn conditions(&self) -> impl Iterator<Item = &Condition> {
        std::iter::once(&self.precondition).chain(self.effects.iter().map(|effect| &effect.condition))
    }

    pub fn conditions_mut(&mut self) -> impl Iterator<Item = &mut Condition> {
        std::iter::once(&mut self.precondition)
            .chain(self.effects.iter_mut().map(|effect| &mut effect.condition))
    }

    pub fn effects_under_conditions(&self) -> impl Iterator<Item = &Effect> {
        self.effects.iter().filter(|effect| !effect.condition.is_true())
    }

    /// Whether a condition or an update has a derived fact or a term in it.
    pub fn reads_from(&self, derivation: &Derivation) -> bool {
        let mut facts = self.conditions().flat_map(Condition::parts).flat_map(|part| &part.facts);
        let mut fluents = self
            .expressions()
            .chain(self.limits().iter().map(|limit| &limit.expression))
            .flat_map(Expression::variables);
        facts.any(|literal| derivation.stratum(literal.fact()).is_some())
            || fluents.any(|fluent| derivation.term(fluent).is_some())
    }

    /// What it compares, and what its updates read.
    pub fn expressions(&self) -> impl Iterator<Item = &Expression> {
        let tests = self.conditions().flat_map(Condition::parts).flat_map(|part| &part.comparisons);
        tests.map(|test| &test.expression).chain(self.updates().map(|update| &update.value))
    }

    pub fn updates(&self) -> impl Iterator<Item = &Update> {
        self.effects.iter().flat_map(|effect| &effect.updates)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FluentKind {
    /// Starts at its initial value, and actions change it.
    Changing,
    /// A `float` function with no initial value: the solver picks one value for the whole plan.
    Chosen,
    /// A `float` parameter: the solver picks a value for each use of its action.
    Parameter,
    /// Stands for a term that is not linear; see [`Task::derivation`].
    Term,
}

impl FluentKind {
    /// Whether the solver picks its value.
    pub fn is_picked(self) -> bool {
        matches!(self, Self::Chosen | Self::Parameter)
    }
}

#[derive(Clone, Debug)]
pub struct Fluent {
    /// As PDDL writes it, such as `(fuel truck)`.
    pub name: String,
    pub kind: FluentKind,
}

/// The value to optimize: `expression` in the final state, plus `per_step` for each step or unit of time.
#[derive(Clone, Debug)]
pub struct Metric {
    pub direction: Direction,
    pub expression: Expression,
    pub per_step: Rational,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct State {
    pub facts: Vec<bool>,
    pub values: Vec<Rational>,
}

impl Metric {
    /// The value after so many steps, as something to minimize.
    pub fn cost(&self, end: &State, steps: u64) -> Rational {
        let value = self.expression.evaluate(|fluent| &end.values[fluent.index()]);
        self.oriented(value + &self.per_step * Rational::from(steps as i64))
    }

    /// The part that depends on the final state, as something to minimize.
    pub fn cost_of_state(&self) -> Expression {
        self.expression.scaled(&self.oriented(Rational::ONE))
    }

    /// What a step, or a unit of time, adds to the cost.
    pub fn cost_per_time(&self) -> Rational {
        self.oriented(self.per_step.clone())
    }

    /// From a value to its cost, or back.
    pub fn oriented(&self, value: Rational) -> Rational {
        if self.direction == Direction::Minimize { value } else { -value }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Task {
    /// Each fact as PDDL writes it, such as `(at parcel depot)`.
    pub facts: Vec<String>,
    pub fluents: Vec<Fluent>,
    /// The number of [`super::StateVariable::Dropped`] variables.
    pub dropped_variables: usize,
    pub actions: Vec<Action>,
    pub schema_names: Vec<String>,
    pub object_names: Vec<String>,
    /// Fluents whose value the solver picks hold zero here.
    pub initial: State,
    pub goal: Condition,
    /// Present only when the task was grounded for optimization.
    pub metric: Option<Metric>,
    /// What a step, or a unit of time, adds to the prices of the actions. `None` if they have no prices.
    pub time_price: Option<f32>,
    /// In a task from [`crate::transform::Costs`], the fluent that adds up the costs of the actions.
    pub cost_so_far: Option<FluentId>,
    pub derivation: Derivation,
    /// The timed literals and values, by time.
    pub events: Vec<(Rational, Action)>,
    /// The parameter that stands for `?duration`, in whichever action.
    pub duration: Option<FluentId>,
}

impl Task {
    /// It is false at first.
    pub fn add_fact(&mut self, name: String) -> FactLit {
        self.facts.push(name);
        self.initial.facts.push(false);
        FactLit::new(FactId(self.facts.len() as u32 - 1), true)
    }

    /// It is 0 at first.
    pub fn add_fluent(&mut self, fluent: Fluent) -> FluentId {
        self.fluents.push(fluent);
        self.initial.values.push(Rational::ZERO);
        FluentId(self.fluents.len() as u32 - 1)
    }

    /// Whether it has durative actions or timed literals.
    pub fn has_time(&self) -> bool {
        !self.events.is_empty() || self.actions.iter().any(|action| action.durative.is_some())
    }

    /// Every phase of every action, and the timed literals.
    pub fn phases(&self) -> impl Iterator<Item = &Action> {
        self.actions.iter().flat_map(Action::phases).chain(self.events.iter().map(|event| &event.1))
    }

    pub fn for_each_phase(&mut self, mut change: impl FnMut(&mut Action)) {
        for action in self.actions.iter_mut().chain(self.events.iter_mut().map(|event| &mut event.1)) {
            action.for_each_phase(&mut change);
        }
    }

    /// By fluent: whether it stands for a term that is not linear, or gets its value from one.
    pub fn nonlinear_fluents(&self) -> Vec<bool> {
        let mut is_nonlinear: Vec<_> =
            self.fluents.iter().map(|fluent| fluent.kind == FluentKind::Term).collect();
        let mut has_grown = is_nonlinear.contains(&true);
        while std::mem::take(&mut has_grown) {
            for update in self.phases().flat_map(Action::updates) {
                if update.value.variables().any(|fluent| is_nonlinear[fluent.index()]) {
                    has_grown |= !std::mem::replace(&mut is_nonlinear[update.fluent.index()], true);
                }
            }
        }
        is_nonlinear
    }

    pub fn mean_price(&self) -> f32 {
        self.actions.iter().map(|action| action.price / self.actions.len() as f32).sum()
    }

    pub fn has_picked_values(&self) -> bool {
        self.fluents.iter().any(|fluent| fluent.kind.is_picked())
    }

    /// Whether the solver picks any value but a duration.
    pub fn has_floats(&self) -> bool {
        self.fluents.iter().filter(|fluent| fluent.kind.is_picked()).count()
            > usize::from(self.duration.is_some())
    }

    #[inline]
    pub fn action(&self, action: ActionId) -> &Action {
        &self.actions[action.index()]
    }

    pub fn action_ids(&self) -> impl Iterator<Item = ActionId> + use<> {
        ActionId::below(self.actions.len())
    }

    pub fn literal_name(&self, literal: FactLit) -> String {
        let fact = &self.facts[literal.fact().index()];
        if literal.is_positive() { fact.clone() } else { format!("(not {fact})") }
    }

    /// The schema and its objects, such as `(drive truck depot airport)`.
    pub fn action_name(&self, action: ActionId) -> String {
        let action = self.action(action);
        let objects = action.objects.iter().map(|&object| format!(" {}", self.object_names[object as usize]));
        format!("({}{})", self.schema_names[action.schema as usize], objects.collect::<String>())
    }
}
