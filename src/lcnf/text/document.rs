//! An LCNF file: a formula and its symbol table.

use super::names::{Meaning, Names};
use crate::input::Span;
use crate::lcnf::{Formula, Lit, NumVar};
use crate::num::Linear;

/// The version of both formats that this release writes. It reads that one and all before it.
pub const VERSION: u32 = 1;

/// An LCNF file as it was read.
#[derive(Debug)]
pub struct Document {
    pub formula: Formula,
    /// The symbol table, with the place of each entry.
    pub symbols: Vec<(Symbol, Span)>,
    pub(super) names: Names,
}

impl Document {
    pub fn meaning(&self, name: &str) -> Option<Meaning> {
        self.names.get(name)
    }
}

/// An entry of the symbol table: it tells a decoder what some variables mean. Solvers ignore it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    pub kind: String,
    pub text: String,
    pub values: Vec<SymbolValue>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SymbolValue {
    Literal(Lit),
    Number(Linear<NumVar>),
}
