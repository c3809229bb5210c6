//! The LCNF text format and its solution files; `docs/lcnf.md` defines both.

mod display;
mod document;
mod line;
mod names;
mod read;
pub mod solution;
#[cfg(test)]
mod tests;
mod write;

pub use display::Spelling;
use document::VERSION;
pub use document::{Document, Symbol, SymbolValue};
pub use names::Meaning;
pub use read::read;
pub use write::write;
