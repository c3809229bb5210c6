//! PDDL text to a checked [`Model`]: parentheses, then the syntax tree, then names and types.

mod binding;
mod checker;
mod condition;
mod domain;
mod dynamics;
mod effect;
mod expression;
mod model;
mod parentheses;
mod print;
mod problem;
mod report;
mod requirements;
mod scope;
mod sections;
mod syntax;
#[cfg(test)]
mod tests;
mod types;
mod visit;
mod vocabulary;

pub use binding::PartialBinding;
pub use checker::parse;
pub use dynamics::Dynamics;
pub use model::*;
pub use print::Printer;
pub use syntax::fold_case;
#[cfg(test)]
pub use tests::parse_text;
