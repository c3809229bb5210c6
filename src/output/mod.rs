//! Results in each output format, for every front end. `mplan validate` reads all of them back.

pub mod competition;
mod floats;
mod journal;
pub mod json;
mod report;
pub mod text;

pub use journal::Journal;
pub use report::Report;
