//! What every file format shares: reading and decoding, positions, diagnostics and limits.

mod decode;
mod diagnostic;
pub mod limits;
mod source;
mod words;

pub use diagnostic::{Diagnostic, Diagnostics, Location, Severity};
pub use source::{Source, Span};
pub use words::{closest, count, parse_number, typing_hint, unknown_name_hint};
