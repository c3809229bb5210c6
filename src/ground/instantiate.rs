//! From lifted conditions, expressions and effects to ground ones, under one binding.
//!
//! Quantifiers are expanded, and symbols that no schema changes are folded in. Logic has three
//! values: a comparison that reads an undefined value or divides by zero is neither true nor false.
//! So a condition is instantiated as "it is true" or as "it is false", and a comparison carries in
//! both forms the guards under which it has a value.

use itertools::Itertools;

use super::arithmetic::{combine, compare};
use super::conflicts;
use super::join::{Binder, Database, Join, Matches};
use super::quantifiers::Quantifiers;
use super::symbols::{Nonlinear, Quantity, Symbols};
use crate::input::{Span, limits};
use crate::num::{Rational, Relation};
use crate::pddl::{
    self, Assignment, Atom, Comparator, ConditionKind, ExpressionKind, ObjectId, Operator, Slot, Variable,
};
use crate::task::{
    Action, Comparison, Condition, Durative, Effect, Expression, FactLit, FluentId, Update, UpdateKind,
};

pub struct Instantiator<'s, 'm> {
    symbols: &'s mut Symbols<'m>,
    variables: &'m [Variable],
    joins: Option<(&'s Quantifiers<'m>, &'s Database)>,
    pub binding: Vec<ObjectId>,
    parameters: Vec<FluentId>,
    /// What `?duration` stands for.
    duration: Expression,
    /// How many atoms, comparisons and bindings of quantifiers have been made.
    pub size: usize,
    bindings: u64,
    /// Whether a value that may be undefined has been read.
    partial: bool,
    /// The conditions of the `when` effects around the present one.
    whens: Vec<&'m pddl::Condition>,
}

impl<'s, 'm> Instantiator<'s, 'm> {
    pub fn new(symbols: &'s mut Symbols<'m>, variables: &'m [Variable]) -> Self {
        let binding = vec![0; variables.len()];
        Self {
            symbols,
            variables,
            joins: None,
            binding,
            parameters: Vec::new(),
            duration: Expression::default(),
            size: 0,
            bindings: 0,
            partial: false,
            whens: Vec::new(),
        }
    }

    /// Expands quantifiers by their joins.
    pub fn joining(self, quantifiers: &'s Quantifiers<'m>, database: &'s Database) -> Self {
        Self { joins: Some((quantifiers, database)), ..self }
    }

    /// The action for `objects`, unless it is plainly never applicable.
    pub fn action(&mut self, schema_index: u32, objects: &[ObjectId]) -> Option<Action> {
        let schema = self.symbols.model.schema(schema_index);
        self.binding[..objects.len()].copy_from_slice(objects);
        let instance = self.symbols.quantities.len() as u32;
        self.parameters = (0..schema.floats.len() as u32)
            .map(|index| self.symbols.quantity(Quantity::Parameter { instance, index }))
            .collect();
        let mut guards = Condition::default();
        let durative = match &schema.durative {
            Some(lifted) => Some(Box::new(self.durative(lifted, &mut guards)?)),
            None => None,
        };
        let start = self.phase(&schema.precondition, &schema.effects, guards)?;
        Some(Action {
            schema: schema_index,
            objects: objects.to_vec(),
            parameters: self.parameters.clone(),
            durative,
            ..start
        })
    }

    fn phase(
        &mut self,
        condition: &pddl::Condition,
        effects: &'m [pddl::Effect],
        mut precondition: Condition,
    ) -> Option<Action> {
        if !(self.require(condition, true, &mut precondition) && precondition.tidy()) {
            return None;
        }
        let mut action = Action { precondition, effects: vec![Effect::default()], ..Action::default() };
        let applicable = self.add_effects(effects, 0, &mut action)
            && conflicts::forbid_rival_values(&mut action, self.symbols);
        (applicable && conflicts::resolve(&mut action, &mut self.size)).then_some(action)
    }

    /// `guards` gets what the start needs for the limits to have a value.
    fn durative(&mut self, lifted: &'m pddl::Durative, guards: &mut Condition) -> Option<Durative> {
        let length = match lifted.exact_length() {
            Some(length) => self.expression(length, guards)?.as_constant().cloned(),
            None => None,
        };
        self.duration = match &length {
            Some(length) if length.is_negative() => return None,
            Some(length) => Expression::constant(length.clone()),
            None => Expression::variable(self.symbols.quantity(Quantity::Duration)),
        };
        let mut limits = Vec::new();
        for (_, comparator, value) in lifted.bounds() {
            let value = self.expression(value, guards)?;
            let limit = compare(&self.duration, comparator, &value);
            match length {
                Some(_) => guards.require_comparison(limit).then_some(())?,
                None => limits.push(limit),
            }
        }
        let during = self.phase(&lifted.invariant, &lifted.during, Condition::default())?;
        let end = self.phase(&lifted.end_condition, &lifted.end_effects, Condition::default())?;
        Some(Durative { length, limits, during, end })
    }

    /// The condition under which `lifted` has the value `truth`, unless there is none.
    pub fn condition(&mut self, lifted: &pddl::Condition, truth: bool) -> Option<Condition> {
        let mut ground = Condition::default();
        (self.require(lifted, truth, &mut ground) && ground.tidy()).then_some(ground)
    }

    fn require(&mut self, lifted: &pddl::Condition, truth: bool, into: &mut Condition) -> bool {
        self.size += 1;
        match &lifted.kind {
            ConditionKind::Atom(atom) => {
                let ground = atom.ground(&self.binding);
                if !self.symbols.dynamics.changes(atom.symbol) {
                    return self.symbols.facts.contains(&ground) == truth;
                }
                into.facts.push(FactLit::new(self.symbols.fact(ground), truth));
                true
            }
            ConditionKind::Equal(left, right) => {
                (left.resolve(&self.binding) == right.resolve(&self.binding)) == truth
            }
            ConditionKind::Compare(comparator, left, right) => {
                match self.comparison(*comparator, left, right, into) {
                    Some(comparison) if truth => into.require_comparison(comparison),
                    Some(comparison) => into.require_failure(&comparison),
                    None => false,
                }
            }
            ConditionKind::Not(inner) => self.require(inner, !truth, into),
            ConditionKind::And(parts) | ConditionKind::Or(parts) => {
                if matches!(lifted.kind, ConditionKind::And(_)) == truth {
                    parts.iter().all(|part| self.require(part, truth, into))
                } else {
                    into.require_any(parts.iter().filter_map(|part| self.condition(part, truth)))
                }
            }
            ConditionKind::Forall(slots, body) | ConditionKind::Exists(slots, body) => {
                if matches!(lifted.kind, ConditionKind::Forall(..)) == truth {
                    return self.for_all(slots, &mut |this| this.require(body, truth, into));
                }
                let mut options = Vec::new();
                self.for_all(slots, &mut |this| {
                    options.extend(this.condition(body, truth));
                    !options.last().is_some_and(Condition::is_true)
                });
                into.require_any(options)
            }
        }
    }

    /// Calls `visit` under each binding of a quantifier's `slots` that can matter, for as long as it returns
    /// true. It also gives up at the limit on size, which the caller must check.
    pub fn for_all(&mut self, slots: &[Slot], visit: &mut dyn FnMut(&mut Self) -> bool) -> bool {
        let join = self.joins.and_then(|(quantifiers, database)| Some((quantifiers.join(slots)?, database)));
        let Some(((query, stages), database)) = join else { return self.for_all_tuples(slots, visit) };
        let mut matches = Matches::default();
        Join { database, query, binder: self, seed: None, matches: &mut matches }.run(stages);
        self.size += if matches.is_cut_short() { limits::GROUND_SIZE } else { matches.tuples_tried as usize };
        matches.bindings().sorted_unstable().all(|objects| {
            for (&slot, &object) in slots.iter().zip(objects) {
                self.binding[slot as usize] = object;
            }
            self.goes_on() && visit(self)
        })
    }

    /// Counts one more binding.
    pub fn goes_on(&mut self) -> bool {
        self.bindings += 1;
        let is_interrupted = self.bindings.is_multiple_of(1024) && self.symbols.interrupt.check().is_err();
        self.size += if is_interrupted { limits::GROUND_SIZE } else { 1 };
        self.size <= limits::GROUND_SIZE
    }

    fn for_all_tuples(&mut self, slots: &[Slot], visit: &mut dyn FnMut(&mut Self) -> bool) -> bool {
        let Some((&slot, rest)) = slots.split_first() else { return visit(self) };
        self.symbols.model.range(&self.variables[slot as usize]).iter().all(|&object| {
            self.binding[slot as usize] = object;
            self.goes_on() && self.for_all_tuples(rest, visit)
        })
    }

    fn comparison(
        &mut self,
        comparator: Comparator,
        left: &pddl::Expression,
        right: &pddl::Expression,
        guards: &mut Condition,
    ) -> Option<Comparison> {
        let (left, right) = (self.expression(left, guards)?, self.expression(right, guards)?);
        Some(compare(&left, comparator, &right))
    }

    /// The value of `lifted` wherever `guards` hold, or `None` if it never has one.
    pub fn expression(&mut self, lifted: &pddl::Expression, guards: &mut Condition) -> Option<Expression> {
        self.size += 1;
        match &lifted.kind {
            ExpressionKind::Number(number) => Some(Expression::constant(number.clone())),
            ExpressionKind::Fluent(atom) => {
                let fluent = self.read(atom, guards)?;
                Some(match self.symbols.initial_value(fluent) {
                    Some(value) if !self.symbols.dynamics.updates(atom.symbol) => {
                        Expression::constant(value.clone())
                    }
                    _ => Expression::variable(fluent),
                })
            }
            ExpressionKind::Parameter(index) => Some(Expression::variable(self.parameters[*index as usize])),
            ExpressionKind::TotalTime => {
                Some(Expression::variable(self.symbols.quantity(Quantity::TotalTime)))
            }
            ExpressionKind::Duration => Some(self.duration.clone()),
            ExpressionKind::Instant => Some(Expression::constant(Rational::ONE)),
            ExpressionKind::Negate(inner) => Some(-&self.expression(inner, guards)?),
            ExpressionKind::Operation(operator, operands) => {
                let first = self.expression(&operands[0], guards)?;
                operands[1..].iter().try_fold(first, |left, operand| {
                    let right = self.expression(operand, guards)?;
                    self.operate(left, *operator, right, lifted.span, guards)
                })
            }
        }
    }

    fn operate(
        &mut self,
        left: Expression,
        operator: Operator,
        right: Expression,
        span: Span,
        guards: &mut Condition,
    ) -> Option<Expression> {
        let divisor = match operator {
            Operator::Divide => Some(&right),
            Operator::Power if right.constant.is_negative() => Some(&left),
            _ => None,
        };
        if let Some(divisor) = divisor.filter(|divisor| divisor.as_constant().is_none_or(Rational::is_zero)) {
            self.partial = true;
            let is_zero = Comparison { expression: divisor.clone(), relation: Relation::Equal };
            if !guards.require_failure(&is_zero) {
                return None;
            }
        }
        Some(combine(&left, operator, &right).unwrap_or_else(|| {
            let term = Box::new(Nonlinear { operator, left, right, span });
            Expression::variable(self.symbols.quantity(Quantity::Nonlinear(term)))
        }))
    }

    /// The fluent that `atom` names, with the guard that it is defined; `None` if it never is.
    fn read(&mut self, atom: &Atom, guards: &mut Condition) -> Option<FluentId> {
        let function = atom.symbol as usize;
        let fluent = self.symbols.quantity(Quantity::Function(atom.ground(&self.binding)));
        if self.symbols.initial_value(fluent).is_none() && !self.symbols.model.functions[function].is_float {
            self.partial = true;
            if !self.symbols.dynamics.assigns(atom.symbol) {
                return None;
            }
            guards.facts.push(FactLit::new(self.symbols.defined(atom.ground(&self.binding)), true));
        }
        Some(fluent)
    }

    /// Adds `lifted` to the action's effect number `target`. False if the action cannot apply.
    fn add_effects(&mut self, lifted: &'m [pddl::Effect], target: usize, action: &mut Action) -> bool {
        self.size += lifted.len();
        lifted.iter().all(|effect| match effect {
            pddl::Effect::Add(atom) | pddl::Effect::Delete(atom) => {
                let fact = self.symbols.fact(atom.ground(&self.binding));
                action.effects[target].facts.push(FactLit::new(fact, matches!(effect, pddl::Effect::Add(_))));
                true
            }
            pddl::Effect::Update(update) => {
                let mut guards = Condition::default();
                let has_value = self.add_update(update, &mut action.effects[target], &mut guards).is_some();
                has_value && guards.is_true()
                    || require_if_firing(action, target, has_value.then_some(guards))
            }
            pddl::Effect::Forall(slots, inner) => {
                self.for_all(slots, &mut |this| this.add_effects(inner, target, action))
            }
            pddl::Effect::When(condition, inner) => self.add_conditional(condition, inner, action),
        })
    }

    fn add_conditional(
        &mut self,
        lifted: &'m pddl::Condition,
        inner: &'m [pddl::Effect],
        action: &mut Action,
    ) -> bool {
        let mut whens = std::mem::take(&mut self.whens);
        whens.push(lifted);
        self.partial = false;
        let mut condition = Condition::default();
        let holds = whens.iter().all(|when| self.require(when, true, &mut condition)) && condition.tidy();
        let mut applicable = true;
        if self.partial && self.has_direct_effect(inner) {
            let fails = whens.iter().filter_map(|when| self.condition(when, false));
            applicable = action.precondition.require_any(fails.chain(holds.then(|| condition.clone())));
        }
        self.whens = whens;
        // Under a condition that may be undetermined, an inner one can still make the action fail.
        if applicable && (holds || self.partial) {
            action.effects.push(Effect {
                condition: if holds { condition } else { Condition::never() },
                ..Effect::default()
            });
            applicable = self.add_effects(inner, action.effects.len() - 1, action);
        }
        self.whens.pop();
        applicable
    }

    /// Whether there is an effect that is under no further `when`.
    fn has_direct_effect(&self, effects: &[pddl::Effect]) -> bool {
        let is_inhabited =
            |&slot: &Slot| !self.symbols.model.range(&self.variables[slot as usize]).is_empty();
        effects.iter().any(|effect| match effect {
            pddl::Effect::When(..) => false,
            pddl::Effect::Forall(slots, inner) => {
                slots.iter().all(is_inhabited) && self.has_direct_effect(inner)
            }
            _ => true,
        })
    }

    fn add_update(&mut self, lifted: &pddl::Update, into: &mut Effect, guards: &mut Condition) -> Option<()> {
        let amount = self.expression(&lifted.value, guards)?;
        if lifted.assignment == Assignment::Assign {
            let atom = lifted.fluent.ground(&self.binding);
            let fluent = self.symbols.quantity(Quantity::Function(atom.clone()));
            if self.symbols.initial_value(fluent).is_none() {
                into.facts.push(FactLit::new(self.symbols.defined(atom), true));
            }
            into.updates.push(Update { fluent, kind: UpdateKind::Set, value: amount, was_set: false });
            return Some(());
        }
        let fluent = self.read(&lifted.fluent, guards)?;
        let (kind, value) = match lifted.assignment {
            Assignment::Increase => (UpdateKind::Influence, amount),
            Assignment::Decrease => (UpdateKind::Influence, -&amount),
            scaling => {
                let operator =
                    if scaling == Assignment::ScaleUp { Operator::Multiply } else { Operator::Divide };
                (
                    UpdateKind::Set,
                    self.operate(Expression::variable(fluent), operator, amount, lifted.span, guards)?,
                )
            }
        };
        into.updates.push(Update { fluent, kind, value, was_set: false });
        Some(())
    }
}

impl<'m> Binder<'m> for Instantiator<'_, 'm> {
    fn symbols(&self) -> &Symbols<'m> {
        self.symbols
    }

    fn binding(&mut self) -> &mut [ObjectId] {
        &mut self.binding
    }

    fn passes(&mut self, filters: &[&'m pddl::Condition]) -> (bool, u64) {
        let passes = filters.iter().all(|filter| self.condition(filter, true).is_some());
        let size = std::mem::take(&mut self.size);
        (passes, if size > limits::GROUND_SIZE { limits::JOINED_TUPLES } else { size as u64 })
    }
}

/// Adds to the precondition that one of `options` holds if the effect fires.
fn require_if_firing(
    action: &mut Action,
    effect: usize,
    options: impl IntoIterator<Item = Condition>,
) -> bool {
    action.precondition.require_any(action.effects[effect].condition.negation().chain(options))
}
