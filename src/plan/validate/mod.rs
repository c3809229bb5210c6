//! The validator: replays a plan on the lifted model, in exact arithmetic.
//!
//! It shares no logic with the grounder or the encoders, so that it can catch their mistakes.

mod action;
mod evaluate;
mod fault;
mod interference;
mod order;
mod replay;
mod resolve;
mod state;
#[cfg(test)]
mod tests;

pub use fault::Fault;

use super::listing::Listing;
use super::{Plan, read};
use crate::input::{Diagnostic, Diagnostics, Severity, Source};
use crate::pddl::Model;
use crate::task::Semantics;
use replay::replay;
use resolve::Names;

pub type Verdict = Result<Plan, Box<Fault>>;

/// The verdict on a plan file; an error if the file is not a plan at all.
pub fn validate_file(model: &Model, source: &Source, semantics: Semantics) -> Result<Verdict, Diagnostics> {
    tracing::info!(target: "progress", "validating");
    let listing = read::read(source, |written| Names::new(model).listing(written))?;
    match listing.and_then(|listing| validate(model, listing, semantics)) {
        Err(fault) if fault.is_beyond_limit => {
            Err(Diagnostic::new(Severity::Unsupported, fault.to_string()).into())
        }
        Err(mut fault) => {
            fault.location = fault.span.map(|span| source.locate(span));
            Ok(Err(fault))
        }
        valid => Ok(valid),
    }
}

fn validate(model: &Model, listing: Listing, semantics: Semantics) -> Verdict {
    let plan = replay(model, &listing, semantics)?;
    if semantics == Semantics::Simultaneous && replay(model, &listing, Semantics::Exists).is_err() {
        let warning = order::arrange(model, &mut listing.clone()).unwrap_or_else(|| {
            Diagnostic::new(
                Severity::Warning,
                "the actions of some steps work only in another order than listed",
            )
        });
        return Ok(Plan { works_in_order: false, warnings: [plan.warnings, vec![warning]].concat(), ..plan });
    }
    Ok(plan)
}
