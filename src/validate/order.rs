//! Looks for an order in which the actions of a `simultaneous` step do what they do at once.
//!
//! There may be none: each of two actions can disable the other, or both can spend the same fuel.

use super::action::outcome;
use super::replay::{Proof, run_step};
use super::state::{Changes, Journal, State};
use crate::input::{Diagnostic, Severity};
use crate::pddl::Model;
use crate::plan::{Call, Listing};
use crate::semantics::Semantics;

/// Actions tried for one step, which is enough to try every order of eight.
const BUDGET: usize = 110_000;

/// Reorders each step of a plan that is valid as `simultaneous`, or warns of the first that resists.
pub fn arrange(model: &Model, listing: &mut Listing) -> Option<Diagnostic> {
    let mut state = State::initial(model, &listing.floats);
    for (number, calls) in (1..).zip(&mut listing.steps) {
        let journal = run_step(model, &mut state, calls, Semantics::Simultaneous, Proof::Any).ok()?;
        let wanted = state.changes(&journal);
        state.undo(journal);
        let verdict = match search(model, &mut state, calls, &wanted) {
            Some(true) => continue,
            Some(false) => "no order of them works",
            None => "no order that works was found",
        };
        let message = format!("the actions of step {number} must run at once: {verdict}");
        let help = "`simultaneous` lets them all read the state before the step; other validators will reject the plan";
        return Some(Diagnostic::new(Severity::Warning, message).with_help(help));
    }
    None
}

/// Depth-first over the orders. On success `calls` is in that order and `state` is after them;
/// `None` means that the budget ran out.
fn search(model: &Model, state: &mut State, calls: &mut [Call], wanted: &Changes) -> Option<bool> {
    // For each action placed so far: where it was swapped from, and how to undo it.
    let mut placed: Vec<(usize, Journal)> = Vec::new();
    let mut candidate = 0;
    for _ in 0..BUDGET + calls.len() {
        if placed.len() == calls.len() {
            let mut whole = Journal::default();
            for (_, journal) in placed.iter().rev() {
                whole.facts.extend(journal.facts.clone());
                whole.values.extend(journal.values.clone());
            }
            if state.changes(&whole) == *wanted {
                return Some(true);
            }
        }
        while candidate == calls.len() {
            let Some((origin, journal)) = placed.pop() else { return Some(false) };
            state.undo(journal);
            calls.swap(placed.len(), origin);
            candidate = origin + 1;
        }
        match outcome(model, state, &calls[candidate], None) {
            Ok(outcome) => {
                let mut journal = Journal::default();
                state.apply(&outcome, &mut journal);
                calls.swap(placed.len(), candidate);
                placed.push((candidate, journal));
                candidate = placed.len();
            }
            Err(_) => candidate += 1,
        }
    }
    None
}
