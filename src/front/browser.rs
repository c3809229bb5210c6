//! What only the web page needs: a host without a clock or much memory, and an editor.

use crate::api::Options;
pub use crate::clock::lend_clock;
use crate::input::{Diagnostic, Location, Source};
use crate::output;
use crate::plan::Plan;

/// The default options, under `--memory-limit`.
pub fn options_within(bytes: u64) -> Options {
    Options { memory_limit: Some(bytes), ..Options::default() }
}

/// The text of a file in any common encoding, as the parser sees it.
pub fn decode(name: &str, bytes: Vec<u8>) -> Result<String, Diagnostic> {
    Ok(Source::new(name, bytes)?.text().to_owned())
}

/// How many characters to underline.
pub fn marked_length(location: &Location) -> usize {
    location.marked_text().chars().count()
}

/// The plan's size and value, with no claim about either.
pub fn figures(plan: &Plan) -> String {
    output::text::figures(plan)
}
