//! States and plans of the ground task, and how an action leads from one state to the next.

use smallvec::SmallVec;

use super::{
    Action, ActionId, Comparison, Condition, Derivable, Effect, Expression, FactLit, FluentId, FluentKind,
    Outdated, Rule, State, Task, Term, UpdateKind,
};
use crate::num::Rational;

/// One use of an action, with a value for each of its float parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Occurrence {
    pub action: ActionId,
    pub arguments: Vec<Rational>,
}

impl Occurrence {
    /// Of an action without float parameters.
    pub fn of(action: ActionId) -> Self {
        Self { action, arguments: Vec::new() }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct GroundPlan {
    /// Within a step the actions stand in an order that works, if there is one.
    pub steps: Vec<Vec<Occurrence>>,
    /// The values picked for `float` functions.
    pub chosen: Vec<(FluentId, Rational)>,
    /// It comes from a search that does not mind detours.
    pub may_wander: bool,
}

impl State {
    /// The state in which `plan` starts.
    pub fn before(task: &Task, plan: &GroundPlan) -> Self {
        let mut state = task.initial.clone();
        for (fluent, value) in &plan.chosen {
            state.values[fluent.index()] = value.clone();
        }
        task.derivation.update(&mut state);
        state
    }

    /// In machine words. Arithmetic takes about that many times as long as usual.
    pub fn longest_value(&self) -> u64 {
        self.values.iter().map(Rational::words).max().unwrap_or(1) as u64
    }

    /// The values of the `float` functions.
    pub fn chosen(&self, task: &Task) -> Vec<(FluentId, Rational)> {
        let all = (0..).map(FluentId).zip(&self.values);
        let chosen = all.filter(|(fluent, _)| task.fluents[fluent.index()].kind == FluentKind::Chosen);
        chosen.map(|(fluent, value)| (fluent, value.clone())).collect()
    }

    #[inline]
    pub fn has(&self, literal: FactLit) -> bool {
        self.facts[literal.fact().index()] == literal.is_positive()
    }

    pub fn evaluate(&self, expression: &Expression) -> Rational {
        expression.evaluate(|fluent| &self.values[fluent.index()])
    }

    pub fn meets(&self, comparison: &Comparison) -> bool {
        comparison.holds(|fluent| &self.values[fluent.index()])
    }

    pub fn satisfies(&self, condition: &Condition) -> bool {
        condition.facts.iter().all(|&literal| self.has(literal))
            && condition.comparisons.iter().all(|comparison| self.meets(comparison))
            && condition
                .disjunctions
                .iter()
                .all(|options| options.iter().any(|option| self.satisfies(option)))
    }

    /// Gives the action's float parameters the occurrence's values.
    pub fn bind_arguments(&mut self, task: &Task, occurrence: &Occurrence) {
        for (parameter, argument) in
            task.action(occurrence.action).parameters.iter().zip(&occurrence.arguments)
        {
            self.values[parameter.index()] = argument.clone();
        }
    }

    /// Applies the occurrence if its precondition holds, and says whether it did.
    pub fn apply(&mut self, task: &Task, occurrence: &Occurrence) -> bool {
        let action = task.action(occurrence.action);
        self.bind_arguments(task, occurrence);
        let applicable = self.perform(task, action);
        for parameter in action.parameters.iter() {
            self.values[parameter.index()] = Rational::ZERO;
        }
        applicable
    }

    /// The same for an action, or a phase of one, whose parameters are bound.
    #[inline]
    pub fn perform(&mut self, task: &Task, action: &Action) -> bool {
        let applicable = self.satisfies(&action.precondition);
        if applicable {
            let firing: SmallVec<[_; 4]> =
                action.effects.iter().filter(|effect| self.satisfies(&effect.condition)).collect();
            let updates = firing.iter().flat_map(|effect| &effect.updates);
            let amounts: SmallVec<[_; 4]> = updates.map(|update| self.evaluate(&update.value)).collect();
            self.write_effects(task, &firing, amounts);
        }

        applicable
    }

    /// Writes effects that fire together. `amounts` holds the value of each of their updates, in order,
    /// as read before any is written.
    #[inline]
    pub fn write_effects(
        &mut self,
        task: &Task,
        effects: &[&Effect],
        amounts: impl IntoIterator<Item = Rational>,
    ) {
        for (update, amount) in effects.iter().flat_map(|effect| &effect.updates).zip(amounts) {
            match update.kind {
                UpdateKind::Set => self.values[update.fluent.index()] = amount,
                UpdateKind::Influence => self.values[update.fluent.index()] += &amount,
            }
        }
        for literal in effects.iter().flat_map(|effect| &effect.facts) {
            self.facts[literal.fact().index()] = literal.is_positive();
        }
        if !task.derivation.is_empty() {
            self.derive_after(task, effects);
        }
    }

    /// A term that is too long keeps its value. The validator refuses a plan that reads one.
    fn derive_after(&mut self, task: &Task, effects: &[&Effect]) {
        let mut outdated = Outdated::default();
        for effect in effects {
            for literal in &effect.facts {
                task.derivation.note_fact(literal.fact(), &mut outdated);
            }
            for update in &effect.updates {
                task.derivation.note_fluent(update.fluent, &mut outdated);
            }
        }
        task.derivation.catch_up(self, &mut outdated);
    }

    /// The first term that is too long to work out here, if any.
    pub fn overlong_term<'t>(&self, task: &'t Task) -> Option<&'t Term> {
        task.derivation.terms().iter().find(|term| term.value(|operand| self.evaluate(operand)).is_none())
    }
}

impl Derivable for State {
    fn has(&self, literal: FactLit) -> bool {
        State::has(self, literal)
    }

    fn make(&mut self, literal: FactLit) {
        self.facts[literal.fact().index()] = literal.is_positive();
    }

    fn fires(&self, _: usize, rule: &Rule) -> bool {
        self.satisfies(&rule.body)
    }

    fn refresh(&mut self, term: &Term) -> Option<bool> {
        let value = term.value(|operand| self.evaluate(operand))?;
        let has_changed = value != self.values[term.fluent.index()];
        self.values[term.fluent.index()] = value;
        Some(has_changed)
    }
}
