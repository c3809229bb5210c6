//! The validator: replays a plan on the lifted model, in exact arithmetic.
//!
//! It shares no logic with the grounder or the encoders, so that it can catch their mistakes.

mod action;
#[cfg(test)]
pub mod brute_force;
mod evaluate;
mod fault;
mod floats;
mod interference;
mod order;
mod outcome;
mod replay;
mod resolve;
mod state;
#[cfg(test)]
mod tests;

pub use fault::Fault;

use crate::input::{Diagnostic, Diagnostics, Severity, Source};
use crate::pddl::Model;
use crate::plan::{Listing, Plan, read};
use crate::semantics::Semantics;
use floats::pick_free_floats;
use replay::{Verdict, replay};
use resolve::Names;

/// The verdict on a plan file; an error if the file is not a plan at all.
pub fn validate_file(model: &Model, source: &Source, semantics: Semantics) -> Result<Verdict, Diagnostics> {
    tracing::info!(target: "progress", "validating");
    let listing = read::read(source, |written| Names::new(model).listing(written))?;
    match listing.and_then(|listing| validate_as_listed(model, listing, semantics)) {
        Ok(plan) => Ok(Ok(plan)),
        Err(mut fault) => {
            fault.location = fault.span.map(|span| source.locate(span));
            fault.beyond_limit().map_or(Ok(Err(fault)), |refusal| Err(refusal.into()))
        }
    }
}

fn validate_as_listed(model: &Model, mut listing: Listing, semantics: Semantics) -> Verdict {
    let plan = replay(model, &listing, semantics)?;
    if semantics != Semantics::Simultaneous || replay(model, &listing, Semantics::Exists).is_ok() {
        return Ok(plan);
    }
    let other_order = "the actions of some steps work only in another order than listed";
    let warning = order::arrange(model, &mut listing);
    Ok(without_order(plan, warning.unwrap_or_else(|| Diagnostic::new(Severity::Warning, other_order))))
}

/// The verdict on a plan of our own. It must work in the order in which it is printed; only
/// `simultaneous` steps may be reordered for that, or printed with a warning if no order works.
pub fn validate_found(model: &Model, mut listing: Listing, semantics: Semantics) -> Verdict {
    pick_free_floats(model, &mut listing);
    match replay(model, &listing, Semantics::Exists) {
        Err(_) if semantics == Semantics::Simultaneous => {
            let at_once = replay(model, &listing, semantics)?;
            match order::arrange(model, &mut listing) {
                Some(warning) => Ok(without_order(at_once, warning)),
                None => replay(model, &listing, Semantics::Exists),
            }
        }
        verdict => verdict,
    }
}

fn without_order(mut plan: Plan, warning: Diagnostic) -> Plan {
    plan.warnings.push(warning);
    Plan { works_in_order: false, ..plan }
}
