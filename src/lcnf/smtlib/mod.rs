//! SMT-LIB 2 scripts over linear real and integer arithmetic.
//!
//! A script is parsed into a graph of shared terms, which Tseitin's transformation turns into one
//! formula. Each `check-sat` becomes a set of assumptions on it. Nothing recurses, so terms may nest
//! to any depth.

mod choices;
mod commands;
mod difference_clauses;
mod globals;
mod ite;
mod lexer;
mod operators;
mod parser;
mod response;
mod script;
mod terms;
#[cfg(test)]
mod tests;
mod tseitin;
mod write;

pub use commands::read;
pub use difference_clauses::read_difference_clauses;
pub use script::{Declared, Script};
pub use write::write;
