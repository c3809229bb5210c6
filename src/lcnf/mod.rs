//! LCNF: clauses whose variables trigger linear constraints, and its file formats.

mod difference;
pub mod dimacs;
mod file;
mod formula;
mod literal;
mod model;
pub mod smtlib;
mod sum;
pub mod text;

pub use difference::{Difference, Edge, Grid, ORIGIN, common_sort};
pub use file::FormulaFile;
pub use formula::{Formula, Objective, Sort};
pub use literal::{Lit, NumVar, Var};
pub use model::{Model, Optimum};

pub use crate::num::Direction;
