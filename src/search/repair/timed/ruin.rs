//! The ways to take a part out of a plan with time.

use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{Rng, RngExt};

use super::draft::Draft;
use crate::task::{Condition, Occurrence};

/// In reordering, the next move is one of this many, so that a round takes linear time.
const REORDERING_WINDOW: usize = 24;
/// This often, the moves that only served what was taken out stay, since the repair may have a use for them.
const CHANCE_TO_KEEP_LOOSE_ENDS: f64 = 0.3;
/// [`Ruin::Goals`] gives up about so many.
const DROPPED_GOALS: std::ops::Range<f64> = 1.0..4.0;

/// What a round takes out. *Late* means that an action ends after a time that is drawn near the makespan, and the
/// *object* is drawn from a late action.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ruin {
    /// Nothing: the moves come in another order.
    Order,
    Late,
    LateOfObject,
    OfObject,
    /// What a few goals need.
    Goals,
}

/// Each with how often it is drawn. The ones that change little succeed most often.
const RUINS: [(Ruin, u32); 5] =
    [(Ruin::Order, 2), (Ruin::Late, 2), (Ruin::LateOfObject, 2), (Ruin::OfObject, 1), (Ruin::Goals, 3)];

/// What is left of the plan. Adds its work to `ticks`.
pub fn ruin<'g>(plan: &Draft<'g>, random: &mut impl Rng, ticks: &mut u64) -> Draft<'g> {
    let kind = RUINS.choose_weighted(random, |entry| entry.1).expect("the weights are positive").0;
    match kind {
        Ruin::Order => reorder(plan, random, ticks),
        Ruin::Goals => {
            let goal_count = plan.task().goal.conjuncts().count();
            let chance_to_drop = (random.random_range(DROPPED_GOALS) / goal_count as f64).min(1.0);
            plan.reduced_to(&met_goals(plan, || !random.random_bool(chance_to_drop)), ticks)
        }
        Ruin::Late | Ruin::LateOfObject | Ruin::OfObject => {
            let rest = plan.replay(survivors(plan, kind, random), ticks);
            if random.random_bool(CHANCE_TO_KEEP_LOOSE_ENDS) {
                rest
            } else {
                rest.reduced_to(&met_goals(&rest, || true), ticks)
            }
        }
    }
}

/// Those of the goals that hold at the end of the draft which `keeps` lets pass.
fn met_goals(draft: &Draft, mut keeps: impl FnMut() -> bool) -> Condition {
    let mut kept = Condition::default();
    for goal in draft.task().goal.conjuncts() {
        if draft.state.satisfies(&goal) && keeps() {
            kept.require(goal);
        }
    }
    kept
}

/// The moves that a ruin by time or by object leaves.
fn survivors<'d>(plan: &'d Draft, kind: Ruin, random: &mut impl Rng) -> Vec<&'d Occurrence> {
    // Squaring favours times near the end, where a change disturbs the least.
    let cut = plan.makespan().to_f64() * (1.0 - random.random::<f64>().powi(2));
    let objects_of = |occurrence: &Occurrence| &plan.task().action(occurrence.action).objects;
    let moves = plan
        .moves
        .iter()
        .zip(plan.end_times())
        .map(|(occurrence, end)| (occurrence, end >= cut))
        .collect_vec();
    let late = moves.iter().filter(|(_, is_late)| *is_late).collect_vec();
    let object = late.choose(random).and_then(|(occurrence, _)| objects_of(occurrence).choose(random));
    let is_taken_out = |&(occurrence, is_late): &(&Occurrence, bool)| {
        let has_object = object.is_some_and(|object| objects_of(occurrence).contains(object));
        match kind {
            Ruin::Late => is_late,
            Ruin::LateOfObject => is_late && has_object,
            _ => has_object,
        }
    };
    moves.iter().filter(|entry| !is_taken_out(entry)).map(|entry| entry.0).collect()
}

/// Reorders a random stretch: the move that is ready soonest goes first, give or take some noise. Moves that no longer
/// fit are dropped.
fn reorder<'g>(plan: &Draft<'g>, random: &mut impl Rng, ticks: &mut u64) -> Draft<'g> {
    let (kept, rest) = plan.moves.split_at(random.random_range(0..=plan.moves.len()));
    let (mut draft, mut rest) = (plan.replay(kept, ticks), rest.to_vec());
    // Cubing keeps the noise small in most rounds.
    let noise = plan.makespan().to_f64() * random.random::<f64>().powi(3);
    for _ in 0..random.random_range(1..=rest.len().max(1)) {
        let applies =
            |next: &Occurrence| draft.state.satisfies(&plan.task().action(next.action).precondition);
        let candidates = rest.iter().take(REORDERING_WINDOW).positions(applies);
        let timed = candidates.map(|position| {
            (draft.ready_for(rest[position].action) + noise * random.random::<f64>(), position)
        });
        let Some((_, position)) = timed.min_by(|one, other| one.0.total_cmp(&other.0)) else { break };
        draft.add(&rest.remove(position));
        *ticks += 8 * REORDERING_WINDOW as u64;
    }
    for occurrence in &rest {
        draft.add(occurrence);
    }
    draft
}
