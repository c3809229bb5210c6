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
use replay::replay;
use resolve::Names;

/// What the actions of one step must satisfy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Rule {
    /// They do not interfere, so every order works
    Forall,
    /// They work in the order listed
    Exists,
    /// There is only one
    Sequential,
    /// They all read the state before the step, and only a set excludes another numeric change
    Simultaneous,
}

pub type Verdict = Result<Plan, Box<Fault>>;

/// The verdict on a plan file; an error if the file is not a plan at all.
pub fn validate_file(model: &Model, source: &Source, rule: Rule) -> Result<Verdict, Diagnostics> {
    tracing::info!(target: "progress", "validating");
    let listing = read::read(source, |written| Names::new(model).listing(written))?;
    match listing.and_then(|listing| validate(model, listing, rule)) {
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

fn validate(model: &Model, listing: Listing, rule: Rule) -> Verdict {
    let plan = replay(model, &listing, rule)?;
    if rule == Rule::Simultaneous && replay(model, &listing, Rule::Exists).is_err() {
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
