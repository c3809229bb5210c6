//! The ground facts and numeric quantities met so far, under provisional numbers.
//!
//! A fluent that starts undefined and can be assigned has a fact of its own that says whether it is
//! defined. A product or quotient that is not yet linear stands as a quantity of its own, since
//! folding may still make it linear, or nothing may depend on it.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::input::Span;
use crate::num::Rational;
use crate::pddl::{self, Assignment, GroundAtom, Model, Operator};
use crate::task::{Expression, FactId, FluentId, FluentKind};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Quantity {
    Function(GroundAtom),
    /// The float parameter `index` of the `instance`th action that has any.
    Parameter {
        instance: u32,
        index: u32,
    },
    TotalTime,
    Nonlinear(Box<Nonlinear>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Nonlinear {
    pub operator: Operator,
    pub left: Expression,
    pub right: Expression,
    pub span: Span,
}

/// `left operator right` if that is linear. A division by zero gives zero: a guard that is false
/// keeps the result from being used.
pub fn combine(left: &Expression, operator: Operator, right: &Expression) -> Option<Expression> {
    match (operator, left.as_constant(), right.as_constant()) {
        (Operator::Add, ..) => Some(left + right),
        (Operator::Subtract, ..) => Some(left - right),
        (Operator::Multiply, Some(factor), _) => Some(right.scaled(factor)),
        (Operator::Multiply, _, Some(factor)) => Some(left.scaled(factor)),
        (Operator::Divide, _, Some(divisor)) if !divisor.is_zero() => Some(left.scaled(&divisor.inverse())),
        (Operator::Divide, _, Some(_)) => Some(Expression::default()),
        (Operator::Divide, Some(dividend), _) if dividend.is_zero() => Some(Expression::default()),
        _ => None,
    }
}

pub struct Symbols<'m> {
    pub model: &'m Model,
    /// By predicate and by function: whether any schema has an effect on it.
    pub predicate_changes: Vec<bool>,
    pub function_changes: Vec<bool>,
    /// By function: whether any schema can give it a first value.
    pub function_is_assigned: Vec<bool>,
    /// The initial facts come first.
    pub facts: IndexSet<GroundAtom, FxBuildHasher>,
    pub initial_fact_count: usize,
    /// Those with an initial value come first.
    pub quantities: IndexSet<Quantity, FxBuildHasher>,
    initial_values: Vec<&'m Rational>,
}

impl<'m> Symbols<'m> {
    pub fn new(model: &'m Model) -> Self {
        let facts: IndexSet<_, _> = model.initial_facts.iter().cloned().collect();
        let valued = model.initial_values.iter();
        let mut symbols = Self {
            model,
            predicate_changes: vec![false; model.predicates.len()],
            function_changes: vec![false; model.functions.len()],
            function_is_assigned: vec![false; model.functions.len()],
            initial_fact_count: facts.len(),
            facts,
            quantities: valued.clone().map(|(atom, _)| Quantity::Function(atom.clone())).collect(),
            initial_values: valued.map(|(_, value)| value).collect(),
        };
        model.schemas.iter().for_each(|schema| symbols.note_changes(&schema.effects));
        symbols
    }

    fn note_changes(&mut self, effects: &[pddl::Effect]) {
        for effect in effects {
            match effect {
                pddl::Effect::Add(atom) | pddl::Effect::Delete(atom) => {
                    self.predicate_changes[atom.symbol as usize] = true;
                }
                pddl::Effect::Update(update) => {
                    let function = update.fluent.symbol as usize;
                    self.function_changes[function] = true;
                    self.function_is_assigned[function] |= update.assignment == Assignment::Assign;
                }
                pddl::Effect::When(_, inner) | pddl::Effect::Forall(_, inner) => self.note_changes(inner),
            }
        }
    }

    pub fn fact(&mut self, atom: GroundAtom) -> FactId {
        FactId(self.facts.insert_full(atom).0 as u32)
    }

    /// The fact that `fluent` has a value. Its predicate is numbered after the domain's own.
    pub fn defined(&mut self, mut fluent: GroundAtom) -> FactId {
        fluent.symbol += self.model.predicates.len() as u32;
        self.fact(fluent)
    }

    pub fn holds_initially(&self, fact: FactId) -> bool {
        fact.index() < self.initial_fact_count
    }

    pub fn fact_name(&self, fact: FactId) -> String {
        let atom = &self.facts[fact.index()];
        match atom.symbol.checked_sub(self.model.predicates.len() as u32) {
            None => self.model.fact_name(atom),
            Some(symbol) => {
                let fluent = GroundAtom { symbol, objects: atom.objects.clone() };
                format!("(defined {})", self.model.fluent_name(&fluent))
            }
        }
    }

    pub fn quantity(&mut self, quantity: Quantity) -> FluentId {
        FluentId(self.quantities.insert_full(quantity).0 as u32)
    }

    pub fn initial_value(&self, fluent: FluentId) -> Option<&'m Rational> {
        self.initial_values.get(fluent.index()).copied()
    }

    /// The initial value, or zero in its place.
    pub fn start(&self, fluent: FluentId) -> &'m Rational {
        static ZERO: Rational = Rational::ZERO;
        self.initial_value(fluent).unwrap_or(&ZERO)
    }

    /// `None` for what is no fluent of the task: total time, and terms that are not linear.
    pub fn kind(&self, fluent: FluentId) -> Option<FluentKind> {
        match &self.quantities[fluent.index()] {
            Quantity::Function(atom) => {
                let is_float = self.model.functions[atom.symbol as usize].is_float;
                let chosen = is_float && self.initial_value(fluent).is_none();
                Some(if chosen { FluentKind::Chosen } else { FluentKind::Changing })
            }
            Quantity::Parameter { .. } => Some(FluentKind::Parameter),
            Quantity::TotalTime | Quantity::Nonlinear(_) => None,
        }
    }

    pub fn nonlinear(&self, fluent: FluentId) -> Option<&Nonlinear> {
        match &self.quantities[fluent.index()] {
            Quantity::Nonlinear(term) => Some(term),
            _ => None,
        }
    }
}
