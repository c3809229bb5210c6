//! LCNF: clauses whose variables trigger linear constraints, and its file formats.

mod formula;
mod literal;
mod model;

pub use formula::{Direction, Formula, Objective, Sort};
pub use literal::{Lit, NumVar, Var};
pub use model::Model;
