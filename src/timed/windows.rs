//! The times at which literals hold that only timed literals make true.

use rustc_hash::FxHashMap;

use super::task::TimedTask;
use crate::num::Rational;
use crate::task::{Action, FactLit};

/// When a literal opens, and when it closes again, if it does.
pub type Window = (Rational, Option<Rational>);
/// For each literal that timed literals change and no action makes true, its windows in order.
pub type Windows = FxHashMap<FactLit, Vec<Window>>;

pub(super) fn made(phase: &Action) -> impl Iterator<Item = FactLit> {
    phase.effects.iter().flat_map(|effect| &effect.facts).copied()
}

pub fn windows(timed: &TimedTask) -> Windows {
    let mut windows = FxHashMap::<_, Vec<Window>>::default();
    for event in &timed.events {
        for literal in made(&event.action) {
            let at_first =
                |literal| Vec::from_iter(timed.task.initial.has(literal).then_some((Rational::ZERO, None)));
            let opened = windows.entry(literal).or_insert_with(|| at_first(literal));
            if opened.last().is_none_or(|last| last.1.is_some()) {
                opened.push((event.time.clone(), None));
            }
            if let Some(last) = windows.entry(!literal).or_insert_with(|| at_first(!literal)).last_mut() {
                last.1.get_or_insert_with(|| event.time.clone());
            }
        }
    }
    for literal in timed.task.actions.iter().flat_map(Action::phases).flat_map(made) {
        windows.remove(&literal);
    }
    windows
}

/// The starts at which all that the action needs of timed literals holds from an epsilon before, and for as long as it
/// needs it. `None` if it needs nothing of them.
pub fn start_windows(
    action: &Action,
    duration: &Rational,
    epsilon: &Rational,
    windows: &Windows,
) -> Option<Vec<Window>> {
    let mut allowed: Option<Vec<Window>> = None;
    for (phase, length) in action.phases().zip([epsilon.clone(), duration.clone(), duration + epsilon]) {
        for own in phase.precondition.facts.iter().filter_map(|literal| windows.get(literal)) {
            let so_far = allowed.unwrap_or_else(|| vec![(Rational::ZERO, None)]);
            let mut both = Vec::new();
            for (opens, closes) in own {
                let first = if opens.is_zero() { Rational::ZERO } else { opens + epsilon };
                for (other_first, other_last) in &so_far {
                    let last = closes.iter().map(|closes| closes - &length).chain(other_last.clone()).min();
                    both.push((other_first.max(&first).clone(), last));
                }
            }
            both.retain(|(first, last)| last.as_ref().is_none_or(|last| first <= last));
            allowed = Some(both);
        }
    }
    allowed
}
