//! A plan in each output format. `mplan validate` reads all of them back.

pub mod competition;
mod floats;
pub mod json;
pub mod report;
pub mod text;

pub use report::Report;
