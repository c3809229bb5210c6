//! The validator: replays a plan on the lifted model, in exact arithmetic.
//!
//! It shares no logic with the grounder or the encoders, so that it can catch their mistakes.

mod action;
#[cfg(test)]
pub mod brute_force;
mod derived;
mod draft;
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
mod timed;

pub use draft::{Draft, read_draft};
pub use fault::Fault;

use crate::input::{Diagnostic, Diagnostics, Severity, Source};
use crate::num::Rational;
use crate::pddl::Model;
use crate::plan::{Listing, Plan, Rounding, read};
use crate::semantics::{Semantics, default_epsilon};
use floats::pick_free_floats;
use replay::{Proof, Verdict, replay};
use resolve::Names;
use timed::Tolerance;

/// The verdict on a plan file; an error if the file is not a plan at all. Without an epsilon, any separation
/// will do.
pub fn validate_file(
    model: &Model,
    source: &Source,
    semantics: Semantics,
    epsilon: Option<&Rational>,
) -> Result<Verdict, Diagnostics> {
    let (warnings, listing) =
        read::read(source, |written| (written.warnings.clone(), Names::new(model).listing(written)))?;
    let tolerance = Tolerance {
        separation: epsilon.cloned().unwrap_or_default(),
        duration: epsilon.cloned().unwrap_or_else(default_epsilon),
    };
    let verdict = listing.and_then(|listing| match model.has_time() {
        true if epsilon.is_none() => timed::replay_as_meant(model, &listing, &tolerance),
        true => timed::replay(model, &listing, &tolerance),
        false => validate_as_listed(model, listing, semantics),
    });
    match verdict {
        Ok(plan) => Ok(Ok(Plan { warnings: [warnings, plan.warnings].concat(), ..plan })),
        Err(mut fault) => {
            fault.warnings = warnings;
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

/// The verdict on a timed plan of our own, which must be exact. It gets a rounding under which it is still valid.
pub fn validate_timed(model: &Model, mut listing: Listing, epsilon: &Rational) -> Verdict {
    pick_free_floats(model, &mut listing);
    let mut plan =
        timed::replay(model, &listing, &Tolerance { separation: epsilon.clone(), duration: Rational::ZERO })?;
    if plan.steps.iter().filter_map(|step| step.time.as_ref()).all(Rational::is_decimal) {
        return Ok(plan);
    }
    let tolerance =
        Tolerance { separation: epsilon.clone(), duration: epsilon.min(&default_epsilon()).clone() };
    let stays_valid = |rounding: &Rounding| {
        let mut rounded = listing.clone();
        for call in rounded.steps.iter_mut().flatten() {
            let start = call.time.take().unwrap_or_default();
            call.duration = call.duration.take().map(|duration| rounding.duration(&start, &duration));
            call.time = Some(rounding.time(&start));
        }
        timed::replay(model, &rounded, &tolerance).is_ok()
    };
    match Rounding::CANDIDATES.into_iter().find(stays_valid) {
        Some(rounding) => plan.rounding = rounding,
        None => {
            let warning = Diagnostic::new(
                Severity::Warning,
                "rounding its times would make this plan invalid, so they are fractions",
            );
            plan.warnings
                .push(warning.with_help("`mplan validate` reads fractions, but other validators do not"));
        }
    }
    Ok(plan)
}

fn without_order(mut plan: Plan, warning: Diagnostic) -> Plan {
    plan.warnings.push(warning);
    Plan { works_in_order: false, ..plan }
}
