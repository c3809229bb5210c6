//! A plan that gets to the goal by sheer repetition is held back for a moment, in case another member has a
//! far shorter one.

use crate::heuristic::Relaxation;

/// Plans longer than this would not fit in memory once they are written out.
pub const MOST_ACTIONS: u64 = 20_000_000;
/// A plan with no more actions than this is not held back.
const LONG_PLAN: u64 = 2_000;
/// The same where a value can grow geometrically, so that far shorter plans are likely.
const LONG_PLAN_IF_COMPOUNDING: u64 = 30;
const DELAY_PER_FURTHER_ACTION: u64 = 2_000;
/// The short plan is then a needle that only breadth-first search finds, with its small share.
const DELAY_PER_FURTHER_ACTION_IF_COMPOUNDING: u64 = 40_000;
const LONGEST_DELAY: u64 = 30_000_000;

/// The ticks to wait with a plan of so many actions.
pub fn delay(relaxation: &Relaxation, actions: u64) -> u64 {
    let delay = if relaxation.compounds {
        actions.saturating_sub(LONG_PLAN_IF_COMPOUNDING) * DELAY_PER_FURTHER_ACTION_IF_COMPOUNDING
    } else {
        actions.saturating_sub(LONG_PLAN) * DELAY_PER_FURTHER_ACTION
    };
    delay.min(LONGEST_DELAY)
}
