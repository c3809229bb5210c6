//! A script as it was read: one formula, and the questions about it.

use std::ops::Range;

use super::terms::{self, Value};
use crate::lcnf::{Formula, Lit, NumVar, Objective};

/// A script as it was read.
#[derive(Debug)]
pub struct Script {
    /// Its triggers occur only positively. If there is one query, that has no assumptions.
    pub formula: Formula,
    /// The declared constants in order, each a single variable.
    pub constants: Vec<(String, Value)>,
    /// One for each `check-sat`; a script without any has one at its end.
    pub queries: Vec<Query>,
    pub(super) terms: terms::Terms,
    pub(super) assertions: Vec<terms::Term>,
}

/// The formula's variable for a declared constant.
#[derive(Clone, Copy, Debug)]
pub enum Declared {
    Boolean(Lit),
    Number(NumVar),
}

impl Script {
    pub fn declarations(&self) -> impl Iterator<Item = (&str, Declared)> {
        self.constants.iter().filter_map(|(name, value)| {
            let variable = match value {
                Value::Number(sum) => Declared::Number(sum.clone().finish().variables().next()?),
                Value::Boolean(term) => match self.terms.node(*term) {
                    terms::Node::Variable(literal) => Declared::Boolean(*literal),
                    _ => return None,
                },
            };
            Some((name.as_str(), variable))
        })
    }
}

#[derive(Debug)]
pub struct Query {
    pub assumptions: Vec<Lit>,
    pub objective: Option<Objective>,
    /// The objective as the script spells it.
    pub(super) objective_text: String,
    /// The assertions and the constants in scope, as ranges of those of the script.
    pub(super) scope: Vec<Segment>,
    pub(super) requests: Vec<Request>,
}

/// A command that asks about the last `check-sat`.
#[derive(Debug, PartialEq, Eq)]
pub enum Request {
    Model,
    Values(Vec<(String, Value)>),
    Objectives,
    Unsupported,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Segment {
    pub assertions: Range<usize>,
    pub constants: Range<usize>,
}
