//! The LCNF text format and its solution files; `docs/lcnf.md` defines both.

mod display;
mod line;
mod names;
mod read;
pub mod solution;
#[cfg(test)]
mod tests;
mod write;

pub use display::Spelling;
pub use names::Meaning;
pub use read::read;
pub use write::write;

use super::{Formula, Lit, NumVar};
use crate::input::Span;
use crate::num::Linear;

/// The version of both formats that this release writes. It reads that one and all before it.
const VERSION: u32 = 1;

/// An LCNF file as it was read.
#[derive(Debug)]
pub struct Document {
    pub formula: Formula,
    /// The symbol table, with the place of each entry.
    pub symbols: Vec<(Symbol, Span)>,
    names: names::Names,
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
