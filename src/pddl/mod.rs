//! PDDL text to a checked [`Model`].

mod model;
mod print;

pub use model::*;
pub use print::Printer;
