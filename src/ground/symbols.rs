//! The ground facts and numeric quantities met so far, under provisional numbers.
//!
//! A fluent that starts undefined and can be assigned has a fact of its own that says whether it is
//! defined. A product or quotient that is not yet linear stands as a quantity of its own, since
//! folding may still make it linear, or nothing may depend on it.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::input::Span;
use crate::interrupt::Interrupt;
use crate::num::Rational;
use crate::pddl::{Dynamics, GroundAtom, Model, Operator, Origin};
use crate::task::{Expression, FactId, FluentId, FluentKind};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Quantity {
    Function(GroundAtom),
    /// The float parameter `index` of one ground action; `instance` tells the actions apart.
    Parameter {
        instance: u32,
        index: u32,
    },
    TotalTime,
    /// `?duration`, where that is no constant.
    Duration,
    Nonlinear(Box<Nonlinear>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Nonlinear {
    pub operator: Operator,
    pub left: Expression,
    pub right: Expression,
    pub span: Span,
}

/// The name of the fact that says that `fluent` has a value.
pub fn definedness_name(model: &Model, fluent: &GroundAtom) -> String {
    format!("(defined {})", model.fluent_name(fluent))
}

pub struct Symbols<'m> {
    pub model: &'m Model,
    pub dynamics: Dynamics,
    /// Long loops stop at it, and leave it to their callers to check again.
    pub interrupt: Interrupt,
    /// The initial facts come first.
    pub facts: IndexSet<GroundAtom, FxBuildHasher>,
    pub initial_fact_count: usize,
    /// Those with an initial value come first.
    pub quantities: IndexSet<Quantity, FxBuildHasher>,
    initial_values: Vec<&'m Rational>,
}

impl<'m> Symbols<'m> {
    pub fn new(model: &'m Model, interrupt: Interrupt) -> Self {
        let facts: IndexSet<_, _> = model.initial_facts.iter().cloned().collect();
        let valued = model.initial_values.iter();
        Self {
            model,
            dynamics: Dynamics::of(model),
            interrupt,
            initial_fact_count: facts.len(),
            facts,
            quantities: valued.clone().map(|(atom, _)| Quantity::Function(atom.clone())).collect(),
            initial_values: valued.map(|(_, value)| value).collect(),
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

    /// `None` for the fact that a fluent has a value.
    pub fn origin(&self, fact: FactId) -> Option<Origin> {
        Some(self.model.predicates.get(self.facts[fact.index()].symbol as usize)?.origin)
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
                definedness_name(self.model, &fluent)
            }
        }
    }

    pub fn quantity(&mut self, quantity: Quantity) -> FluentId {
        FluentId(self.quantities.insert_full(quantity).0 as u32)
    }

    pub fn find(&self, quantity: &Quantity) -> Option<FluentId> {
        self.quantities.get_index_of(quantity).map(|index| FluentId(index as u32))
    }

    pub fn initial_value(&self, fluent: FluentId) -> Option<&'m Rational> {
        self.initial_values.get(fluent.index()).copied()
    }

    /// The initial value, or zero in its place.
    pub fn start(&self, fluent: FluentId) -> &'m Rational {
        static ZERO: Rational = Rational::ZERO;
        self.initial_value(fluent).unwrap_or(&ZERO)
    }

    /// `None` for total time, which is no fluent of the task.
    pub fn kind(&self, fluent: FluentId) -> Option<FluentKind> {
        match &self.quantities[fluent.index()] {
            Quantity::Function(atom) => {
                let is_float = self.model.functions[atom.symbol as usize].is_float;
                let chosen = is_float && self.initial_value(fluent).is_none();
                Some(if chosen { FluentKind::Chosen } else { FluentKind::Changing })
            }
            Quantity::Parameter { .. } | Quantity::Duration => Some(FluentKind::Parameter),
            Quantity::Nonlinear(_) => Some(FluentKind::Term),
            Quantity::TotalTime => None,
        }
    }

    pub fn nonlinear(&self, fluent: FluentId) -> Option<&Nonlinear> {
        match &self.quantities[fluent.index()] {
            Quantity::Nonlinear(term) => Some(term),
            _ => None,
        }
    }
}
