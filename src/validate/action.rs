//! What one action does in a state, or why it cannot be applied.
//!
//! All effects read the state before the action. An add beats a delete, and influences add up. The
//! action is not applicable if an effect that fires has no value, if it is unknown whether an effect
//! fires, or if a fluent is set to two values, or both set and influenced.

use std::ops::ControlFlow::{self, Break, Continue};

use indexmap::map::Entry;

use super::evaluate::Evaluator;
use super::fault::{Complaint, Reason};
use super::outcome::{NewValue, Outcome, Read};
use super::state::State;
use crate::input::limits;
use crate::pddl::{Assignment, Condition, Effect, GroundAtom, Model, Operator, Origin, Phase, Update};
use crate::plan::Call;

/// Given which reads the other actions of its step disturb, it also collects the reads.
pub fn outcome(
    model: &Model,
    state: &State,
    call: &Call,
    is_disturbed: Option<&dyn Fn(&Read) -> bool>,
) -> Result<Outcome, Vec<Reason>> {
    let mut evaluator = Evaluator::new(model, state, Some(call));
    (evaluator.reads, evaluator.is_disturbed) = (is_disturbed.map(|_| Vec::new()), is_disturbed);
    let (condition, effects) = call.schema(model).phase(Phase::Start);
    evaluator.perform(condition, effects)
}

impl Evaluator<'_> {
    pub fn perform(mut self, condition: &Condition, effects: &[Effect]) -> Result<Outcome, Vec<Reason>> {
        if self.truth(condition) != Some(true) {
            return Err(self.unmet(condition));
        }
        let mut outcome = Outcome::default();
        match outcome.gather(&mut self, effects, false, None) {
            Break(reason) => Err(vec![*reason]),
            Continue(()) => Ok(Outcome { reads: self.reads.unwrap_or_default(), ..outcome }),
        }
    }
}

impl Outcome {
    /// `in_doubt` is an enclosing `when` condition whose truth is unknown.
    fn gather(
        &mut self,
        evaluator: &mut Evaluator,
        effects: &[Effect],
        is_conditional: bool,
        in_doubt: Option<&Condition>,
    ) -> ControlFlow<Box<Reason>> {
        for effect in effects {
            match (effect, in_doubt) {
                (Effect::When(condition, body), _) => match evaluator.truth(condition) {
                    Some(true) => self.gather(evaluator, body, true, in_doubt)?,
                    Some(false) => {}
                    None => self.gather(evaluator, body, true, Some(condition))?,
                },
                (Effect::Forall(slots, body), _) => {
                    let guards =
                        if evaluator.is_worth_guarding(slots) { Effect::guards(body) } else { Vec::new() };
                    evaluator.each_binding(slots, &guards, &mut |bound| {
                        self.gather(bound, body, is_conditional, in_doubt)
                    })?;
                }
                (_, Some(condition)) => return Break(evaluator.blame_condition(condition).into()),
                (Effect::Add(atom), None) => {
                    let fact = atom.ground(&evaluator.binding);
                    if evaluator.model.origin(fact.symbol) == Origin::Function
                        && self.gives_another_value(&fact)
                    {
                        let part = evaluator.model.fact_name(&fact);
                        return Break(evaluator.reason(part, Complaint::Disagrees, atom.span).into());
                    }
                    self.facts.insert(fact, true);
                }
                (Effect::Delete(atom), None) => {
                    _ = self.facts.entry(atom.ground(&evaluator.binding)).or_insert(false)
                }
                (Effect::Update(update), None) => {
                    if let Err(complaint) = self.update(evaluator, update, is_conditional) {
                        return Break(evaluator.blame_update(update, complaint).into());
                    }
                }
            }
        }
        Continue(())
    }

    /// For a fact of a function whose values are objects.
    fn gives_another_value(&self, fact: &GroundAtom) -> bool {
        self.facts.iter().any(|(other, &is_added)| is_added && other.differs_only_in_value(fact))
    }

    fn update(
        &mut self,
        evaluator: &mut Evaluator,
        update: &Update,
        is_conditional: bool,
    ) -> Result<(), Complaint> {
        let fluent = update.fluent.ground(&evaluator.binding);
        let new = new_value(evaluator, update, &fluent).ok_or(Complaint::NoValue)?;
        let (NewValue::Set(number) | NewValue::Influence(number)) = &new;
        if number.words() > limits::VALUE_WORDS {
            return Err(Complaint::TooLarge);
        }
        let can_vary = || update.value.can_vary(&|function| evaluator.state.varies[function as usize]);
        if is_conditional && !number.is_zero() || can_vary() {
            self.nudged.push(fluent.clone());
        }
        match self.values.entry(fluent) {
            Entry::Vacant(place) => _ = place.insert(new),
            Entry::Occupied(place) => match (place.into_mut(), new) {
                (NewValue::Influence(sum), NewValue::Influence(amount)) => *sum += &amount,
                (earlier, new) if *earlier == new => {}
                _ => return Err(Complaint::Disagrees),
            },
        }
        Ok(())
    }
}

fn new_value(evaluator: &mut Evaluator, update: &Update, fluent: &GroundAtom) -> Option<NewValue> {
    let operand = evaluator.value(&update.value)?;
    let mut scaled =
        |operator: Operator, by| operator.apply(evaluator.value_of(fluent.clone())?, by).map(NewValue::Set);
    // An influence needs a value to add to, but does not count as reading it.
    let amount = match update.assignment {
        Assignment::Assign => return Some(NewValue::Set(operand)),
        Assignment::ScaleUp => return scaled(Operator::Multiply, operand),
        Assignment::ScaleDown => return scaled(Operator::Divide, operand),
        Assignment::Increase => operand,
        Assignment::Decrease => -operand,
    };
    evaluator.state.values.contains_key(fluent).then_some(NewValue::Influence(amount))
}
