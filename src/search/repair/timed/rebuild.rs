//! Completes a ruined plan with time by greedy search, a few goals at a time.
//!
//! The search weighs an action by its price and by how long it would have to wait, so that work moves to those
//! who are idle.

use rand::seq::SliceRandom;
use rand::{Rng, RngExt};

use super::draft::Draft;
use crate::heuristic::{PRICE_WEIGHT, scrambled};
use crate::search::states::{Greedy, StateSearch, Status, Subproblem};
use crate::task::{ActionId, Run};

/// How many goals one search is to add. One at a time spreads the work best, and all at once sees how they interact.
const BATCH_SIZES: [usize; 4] = [1, 1, 2, usize::MAX];
/// A round has at most about so many searches, however many goals are missing.
const MOST_BATCHES: usize = 8;
/// What waiting weighs, beside acting for the same time. No one value suits all tasks.
const WAITING_WEIGHTS: [f32; 5] = [0.0, 0.05, 0.2, 0.5, 1.0];
/// Sums of weights must stay exact in a float.
const HEAVIEST_ACTION: f32 = 1e4;

/// The choices that are drawn anew for each round.
struct Style {
    batch_size: usize,
    waiting_weight: f32,
    /// The most by which an action's weight is raised at random, as a part of it.
    noise: f32,
}

impl Style {
    fn draw(missing_goals: usize, random: &mut impl Rng) -> Self {
        Self {
            batch_size: BATCH_SIZES[random.random_range(0..BATCH_SIZES.len())]
                .max(missing_goals / MOST_BATCHES),
            waiting_weight: WAITING_WEIGHTS[random.random_range(0..WAITING_WEIGHTS.len())],
            noise: random.random(),
        }
    }

    /// The weight of each action after the draft.
    fn weights(&self, draft: &Draft, seed: u64) -> impl Fn(ActionId) -> f32 {
        let mean_price = draft.task().mean_price().max(f32::MIN_POSITIVE);
        let price_of_waiting = self.waiting_weight * draft.cost_per_time().abs().to_f64() as f32;
        move |action| {
            let waiting =
                if price_of_waiting > 0.0 { price_of_waiting * draft.ready_for(action) as f32 } else { 0.0 };
            let relative_price = (draft.task().action(action).price + waiting) / mean_price;
            1.0 + (PRICE_WEIGHT * relative_price * (1.0 + self.noise * scrambled(action.0, seed)))
                .min(HEAVIEST_ACTION)
                .round()
        }
    }
}

/// The goals, by their positions.
#[derive(Default)]
struct Goals {
    /// Those that the next search is to end with.
    wanted: Vec<usize>,
    missing: Vec<usize>,
    /// Those that the compilation has added, such as that no action is still running. Only the last search needs them.
    closing: Vec<usize>,
}

impl Goals {
    fn after(draft: &Draft, whole: &Subproblem) -> Self {
        let own_facts = draft.timetable.compilation.timed.task.facts.len();
        let mut goals = Self::default();
        for (position, (goal, _)) in whole.relaxation.relaxed.goals.iter().enumerate() {
            if goal.facts.iter().any(|literal| literal.fact().index() >= own_facts) {
                goals.closing.push(position);
            } else if draft.state.satisfies(goal) {
                goals.wanted.push(position);
            } else {
                goals.missing.push(position);
            }
        }
        goals
    }

    /// The goals of the next search: all so far, and up to `count` more.
    fn next_batch(&mut self, count: usize) -> Vec<usize> {
        self.wanted.extend(self.missing.drain(..count.min(self.missing.len())));
        if self.missing.is_empty() {
            self.wanted.append(&mut self.closing);
        }
        self.wanted.clone()
    }
}

/// A whole plan that begins with the draft. Each search gets `patience` ticks, less half of what those before it
/// have used. Adds its work to `ticks`.
pub fn rebuild<'g>(
    mut draft: Draft<'g>,
    whole: &Subproblem<'g>,
    mut patience: u64,
    random: &mut impl Rng,
    ticks: &mut u64,
) -> Option<Draft<'g>> {
    let mut goals = Goals::after(&draft, whole);
    goals.missing.shuffle(random);
    let style = Style::draw(goals.missing.len(), random);
    while !draft.is_complete() {
        let (start, timetable) = (draft.state.clone(), Some(draft.timetable.clone()));
        let subproblem =
            Subproblem { start, timetable, goals: goals.next_batch(style.batch_size), ..whole.clone() };
        let mut search = Greedy::search_weighing(subproblem, style.weights(&draft, random.random()));
        let before = search.ticks();
        let status = search.advance(patience);
        let spent = search.ticks() - before + whole.relaxation.relaxed.size;
        *ticks += spent;
        patience = patience.saturating_sub(spent / 2);
        let Status::Arrived(node) = status else { return None };
        if !Run::expand(&search.space_mut().plan_to(node)?).all(|occurrence| draft.add(&occurrence)) {
            return None;
        }
    }
    let shorter = draft.reduced_to(&draft.task().goal, ticks);
    Some(if shorter.is_complete() && shorter.score() <= draft.score() { shorter } else { draft })
}
