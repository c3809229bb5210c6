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
use replay::{Proof, Verdict, replay};
use resolve::Names;

/// The verdict on a plan file; an error if the file is not a plan at all.
pub fn validate_file(model: &Model, source: &Source, semantics: Semantics) -> Result<Verdict, Diagnostics> {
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
    let plan = replay(model, &listing, semantics, Proof::Footprints)?;
    if semantics != Semantics::Simultaneous {
        return Ok(plan);
    }
    let warning = order::arrange(model, &mut listing);
    let actions = listing.steps.iter().flatten().map(|call| call.in_words(model));
    if warning.is_none() && actions.eq(plan.actions().cloned()) {
        return Ok(plan);
    }
    let other_order = "the actions of some steps work only in another order than listed";
    Ok(without_order(plan, warning.unwrap_or_else(|| Diagnostic::new(Severity::Warning, other_order))))
}

/// The verdict on a plan of our own, whose steps must be what `semantics` promises. `simultaneous` steps
/// are reordered to do one after another what they do at once, or printed with a warning if no order does.
pub fn validate_found(model: &Model, mut listing: Listing, semantics: Semantics) -> Verdict {
    pick_free_floats(model, &mut listing);
    let plan = replay(model, &listing, semantics, Proof::Any)?;
    if semantics != Semantics::Simultaneous {
        return Ok(plan);
    }
    match order::arrange(model, &mut listing) {
        Some(warning) => Ok(without_order(plan, warning)),
        None => replay(model, &listing, semantics, Proof::Any),
    }
}

fn without_order(mut plan: Plan, warning: Diagnostic) -> Plan {
    plan.warnings.push(warning);
    Plan { works_in_order: false, ..plan }
}
