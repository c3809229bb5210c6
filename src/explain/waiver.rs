//! A copy of the task in which each numeric condition can be waived.
//!
//! Condition number `i` becomes `waived(i) or condition`, where `waived(i)` says that a new `float`
//! function is at most 0. The solver picks its value once for the whole plan, so assuming it positive
//! puts the condition back in force.

use crate::input::Span;
use crate::num::Rational;
use crate::pddl::{
    Atom, Comparator, Condition, ConditionKind, Dynamics, Effect, Expression, ExpressionKind, Model, Printer,
    Symbol,
};

pub struct Waivable {
    /// Such as `the condition (<= ?load 30) of move-truck`.
    pub text: String,
    pub span: Span,
    /// Its new function.
    pub function: u32,
}

struct Rewriter<'m> {
    original: &'m Model,
    dynamics: Dynamics,
    schema: usize,
    found: Vec<Waivable>,
}

pub fn with_waivers(original: &Model) -> (Model, Vec<Waivable>) {
    let mut model = original.clone();
    let mut rewriter = Rewriter { original, dynamics: Dynamics::of(original), schema: 0, found: Vec::new() };
    for (index, schema) in model.schemas.iter_mut().enumerate() {
        rewriter.schema = index;
        rewriter.condition(&mut schema.precondition, true);
        rewriter.effects(&mut schema.effects);
    }
    model.functions.extend(rewriter.found.iter().map(|waivable| Symbol {
        origin: crate::pddl::Origin::Declared,
        name: format!("in force {}", waivable.function),
        parameters: Vec::new(),
        is_float: true,
        span: waivable.span,
    }));
    (model, rewriter.found)
}

impl Rewriter<'_> {
    fn effects(&mut self, effects: &mut [Effect]) {
        for effect in effects {
            match effect {
                Effect::When(condition, inner) => {
                    self.condition(condition, true);
                    self.effects(inner);
                }
                Effect::Forall(_, inner) => self.effects(inner),
                Effect::Add(_) | Effect::Delete(_) | Effect::Update(_) => {}
            }
        }
    }

    /// `wanted` is the truth value that helps the whole condition to hold.
    fn condition(&mut self, condition: &mut Condition, wanted: bool) {
        match &mut condition.kind {
            ConditionKind::Compare(_, left, right) if self.can_vary(left) || self.can_vary(right) => {
                self.waive(condition, wanted);
            }
            ConditionKind::Not(inner) => self.condition(inner, !wanted),
            ConditionKind::And(parts) | ConditionKind::Or(parts) => {
                for part in parts.iter_mut() {
                    self.condition(part, wanted);
                }
            }
            ConditionKind::Forall(_, body) | ConditionKind::Exists(_, body) => self.condition(body, wanted),
            _ => {}
        }
    }

    /// A comparison of constants says which actions exist, and stays.
    fn can_vary(&self, expression: &Expression) -> bool {
        let functions = &self.original.functions;
        expression
            .can_vary(&|function| self.dynamics.updates(function) || functions[function as usize].is_float)
    }

    fn waive(&mut self, comparison: &mut Condition, wanted: bool) {
        let (schema, span) = (&self.original.schemas[self.schema], comparison.span);
        let function = (self.original.functions.len() + self.found.len()) as u32;
        let text = Printer::new(self.original, Some(schema), &[]).signed(comparison, wanted);
        self.found.push(Waivable {
            text: format!("the condition {text} of {}", schema.name),
            span,
            function,
        });

        let switch = ExpressionKind::Fluent(Atom { symbol: function, arguments: Default::default(), span });
        let [switch, zero] =
            [switch, ExpressionKind::Number(Rational::ZERO)].map(|kind| Box::new(Expression { kind, span }));
        let comparator = if wanted { Comparator::AtMost } else { Comparator::Greater };
        let parts = vec![
            Condition { kind: ConditionKind::Compare(comparator, switch, zero), span },
            comparison.clone(),
        ];
        comparison.kind = if wanted { ConditionKind::Or(parts) } else { ConditionKind::And(parts) };
    }
}
