//! The value of conditions and expressions in a state.
//!
//! An expression that reads an undefined value or divides by zero has no value, and a comparison of
//! it is neither true nor false. The connectives are Kleene's: `(or true unknown)` is true.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::outcome::Read;
use super::state::State;
use crate::num::Rational;
use crate::pddl::{
    Atom, Comparator, Condition, ConditionKind, Expression, ExpressionKind, FixedFacts, GroundAtom, Model,
    ObjectId, Printer, Schema, Slot, Variable,
};
use crate::plan::Call;

/// `None` is unknown.
pub type Truth = Option<bool>;

pub struct Evaluator<'a> {
    pub model: &'a Model,
    pub state: &'a State,
    /// `None` for the goal and the metric.
    pub schema: Option<&'a Schema>,
    pub binding: SmallVec<[ObjectId; 8]>,
    pub floats: &'a [Rational],
    pub duration: Option<&'a Rational>,
    pub total_time: Rational,
    /// If present, collects reads that suffice to decide each result: of a true `or`, only those of
    /// one true part.
    pub reads: Option<Vec<Read>>,
    /// What the other actions of the step change. A decisive part that reads none of it is preferred.
    pub is_disturbed: Option<&'a dyn Fn(&Read) -> bool>,
}

impl<'a> Evaluator<'a> {
    pub fn new(model: &'a Model, state: &'a State, call: Option<&'a Call>) -> Self {
        let schema = call.map(|call| call.schema(model));
        let floats = call.map_or(&[][..], |call| &call.floats);
        let binding = call.map_or_else(SmallVec::new, |call| call.objects.as_slice().into());
        let (duration, total_time) = (call.and_then(|call| call.duration.as_ref()), Rational::ZERO);
        let mut evaluator = Self {
            model,
            state,
            schema,
            binding,
            floats,
            duration,
            total_time,
            reads: None,
            is_disturbed: None,
        };
        evaluator.binding.resize(evaluator.variables().len(), 0);
        evaluator
    }

    fn variables(&self) -> &'a [Variable] {
        self.schema.map_or(&self.model.goal.variables, |schema| &schema.variables)
    }

    pub fn printer(&self) -> Printer<'_> {
        Printer::new(self.model, self.schema, &self.binding)
    }

    pub fn note(&mut self, read: impl FnOnce() -> Read) {
        if let Some(reads) = &mut self.reads {
            reads.push(read());
        }
    }

    fn reads_so_far(&self) -> usize {
        self.reads.as_ref().map_or(0, Vec::len)
    }

    /// Visits every way to bind `slots`, until `visit` breaks. It skips those under which one of `guards`
    /// is false, as soon as the variables so far show that.
    pub fn each_binding<B>(
        &mut self,
        slots: &[Slot],
        guards: &[&Atom],
        visit: &mut impl FnMut(&mut Self) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let Some((&slot, rest)) = slots.split_first() else { return visit(self) };
        for &object in
            self.state.fixed.range(self.model, self.variables(), slots, guards, &self.binding).iter()
        {
            self.binding[slot as usize] = object;
            let is_bound = |guard: &&&Atom| {
                !guard.arguments.iter().filter_map(|term| term.slot()).any(|slot| rest.contains(&slot))
            };
            if rest.is_empty() || !guards.iter().filter(is_bound).any(|guard| self.rules_out(guard)) {
                self.each_binding(rest, guards, visit)?;
            }
        }
        ControlFlow::Continue(())
    }

    pub fn is_worth_guarding(&self, slots: &[Slot]) -> bool {
        slots.len() > 1
            || slots
                .iter()
                .any(|&slot| FixedFacts::is_worth_asking(self.model, &self.variables()[slot as usize]))
    }

    /// Whether the guard is false, and stays so throughout the step.
    fn rules_out(&mut self, guard: &Atom) -> bool {
        let fact = guard.ground(&self.binding);
        let is_false = !self.state.facts.contains(&fact) && self.stratum(&fact).is_none();
        let read = Read::Fact(fact);
        let rules_out = is_false && !self.is_disturbed.is_some_and(|is_disturbed| is_disturbed(&read));
        if rules_out {
            self.note(|| read);
        }
        rules_out
    }

    pub fn truth(&mut self, condition: &Condition) -> Truth {
        match &condition.kind {
            ConditionKind::Atom(atom) => {
                let fact = atom.ground(&self.binding);
                if let Some(stratum) = self.stratum(&fact) {
                    return Some(self.derives(fact, stratum));
                }
                let holds = self.state.facts.contains(&fact);
                self.note(|| Read::Fact(fact));
                Some(holds)
            }
            ConditionKind::Equal(left, right) => {
                Some(left.resolve(&self.binding) == right.resolve(&self.binding))
            }
            ConditionKind::Compare(comparator, left, right) => {
                let (left, right) = self.value(left).zip(self.value(right))?;
                Some(match comparator {
                    Comparator::Less => left < right,
                    Comparator::AtMost => left <= right,
                    Comparator::Equal => left == right,
                    Comparator::AtLeast => left >= right,
                    Comparator::Greater => left > right,
                })
            }
            ConditionKind::Not(inner) => self.truth(inner).map(|holds| !holds),
            ConditionKind::And(parts) => self.junction(&[], parts, false),
            ConditionKind::Or(parts) => self.junction(&[], parts, true),
            ConditionKind::Forall(slots, body) => self.junction(slots, std::slice::from_ref(body), false),
            ConditionKind::Exists(slots, body) => self.junction(slots, std::slice::from_ref(body), true),
        }
    }

    /// `decisive` if any of `parts` is so under any binding of `slots`.
    fn junction(&mut self, slots: &[Slot], parts: &[Condition], decisive: bool) -> Truth {
        let start = self.reads_so_far();
        let mut otherwise = Some(!decisive);
        let mut decided = None;
        let guards = if self.is_worth_guarding(slots) { parts[0].guards(decisive) } else { Vec::new() };
        _ = self.each_binding(slots, &guards, &mut |this| {
            for part in parts {
                let own_start = this.reads_so_far();
                match this.truth(part) {
                    Some(value) if value == decisive => {
                        decided = Some(own_start..this.reads_so_far());
                        let own = this.reads.as_ref().map_or(&[][..], |reads| &reads[own_start..]);
                        if !this.is_disturbed.is_some_and(|is_disturbed| own.iter().any(is_disturbed)) {
                            return ControlFlow::Break(());
                        }
                    }
                    Some(_) => {}
                    None => otherwise = None,
                }
            }
            ControlFlow::Continue(())
        });
        let Some(own) = decided else { return otherwise };
        if let Some(reads) = &mut self.reads {
            reads.truncate(own.end);
            reads.drain(start..own.start);
        }
        Some(decisive)
    }

    pub fn value(&mut self, expression: &Expression) -> Option<Rational> {
        match &expression.kind {
            ExpressionKind::Number(value) => Some(value.clone()),
            ExpressionKind::Fluent(atom) => self.value_of(atom.ground(&self.binding)),
            ExpressionKind::Parameter(index) => {
                self.note(|| Read::Parameter(*index));
                Some(self.floats[*index as usize].clone())
            }
            ExpressionKind::TotalTime => Some(self.total_time.clone()),
            ExpressionKind::Duration => {
                self.note(|| Read::Duration);
                self.duration.cloned()
            }
            ExpressionKind::Instant => Some(Rational::ONE),
            ExpressionKind::Negate(inner) => self.value(inner).map(|value| -value),
            ExpressionKind::Operation(operator, operands) => {
                let values = operands.iter().map(|operand| self.value(operand));
                values.reduce(|left, right| operator.apply(left?, right?))?
            }
        }
    }

    pub fn value_of(&mut self, fluent: GroundAtom) -> Option<Rational> {
        let value = self.state.values.get(&fluent).cloned();
        self.note(|| Read::Fluent(fluent));
        value
    }
}
