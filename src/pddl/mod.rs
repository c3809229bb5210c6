//! PDDL text to a checked [`Model`]: parentheses, then the syntax tree, then names and types.

mod binding;
mod checker;
mod condition;
mod continuous;
mod derived;
mod domain;
mod durative;
mod dynamics;
mod effect;
mod expression;
mod fixed_facts;
mod foreign;
mod init;
mod mentions;
mod model;
mod object_functions;
mod parentheses;
mod parse;
mod print;
mod problem;
mod report;
mod requirements;
mod scope;
mod sections;
mod syntax;
#[cfg(test)]
mod tests;
mod typed_list;
mod types;
mod visit;
mod vocabulary;

pub use binding::PartialBinding;
pub use dynamics::Dynamics;
pub use fixed_facts::FixedFacts;
pub use mentions::{Mention, Mentions, Usage};
pub use model::*;
pub use parse::parse;
pub use print::Printer;
pub use syntax::fold_case;
#[cfg(test)]
pub use tests::parse_text;
