//! SMT-LIB 2 scripts over linear real and integer arithmetic.
//!
//! A script is parsed into a graph of shared terms, which Tseitin's transformation turns into one
//! formula. Each `check-sat` becomes a set of assumptions on it. Nothing recurses, so terms may nest
//! to any depth.

mod commands;
mod difference_clauses;
mod globals;
mod lexer;
mod operators;
mod parser;
mod response;
mod terms;
#[cfg(test)]
mod tests;
mod tseitin;
mod write;

pub use commands::read;
pub use difference_clauses::read_difference_clauses;
pub use terms::Value;
pub use write::write;

use super::{Formula, Lit, NumVar, Objective};

/// A script as it was read.
#[derive(Debug)]
pub struct Script {
    /// Its triggers occur only positively. If there is one query, that has no assumptions.
    pub formula: Formula,
    /// The declared constants in order, each a single variable.
    pub constants: Vec<(String, Value)>,
    /// One for each `check-sat`; a script without any has one at its end.
    pub queries: Vec<Query>,
    terms: terms::Terms,
    assertions: Vec<terms::Term>,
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
    objective_text: String,
    /// The assertions and the constants in scope, as ranges of those of the script.
    scope: Vec<commands::Segment>,
    requests: Vec<Request>,
}

/// A command that asks about the last `check-sat`.
#[derive(Debug, PartialEq, Eq)]
enum Request {
    Model,
    Values(Vec<(String, Value)>),
    Objectives,
    Unsupported,
}
