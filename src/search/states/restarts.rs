//! Restarting weighted A* (Richter, Thayer and Ruml, 2010): after each plan, or when its patience ends, the
//! search starts over with another weight.

use super::best_first::BestFirst;
use super::context::SearchContext;
use super::space::Subproblem;
use super::state_search::StateSearch;
use super::weighted::{Finding, Weighted};
use crate::search::effort::Effort;
use crate::search::member::{Answer, Member, Turn};
use crate::task::GroundPlan;

/// LAMA's, in turn; each round through them breaks ties another way, and has twice the patience.
const WEIGHTS: [f32; 5] = [5.0, 3.0, 2.0, 1.5, 1.0];
const FIRST_PATIENCE: u64 = 10_000_000;
/// Multiples of this odd number differ in all their bits, so they make good noise.
const NOISE_STEP: u64 = 0x9e37_79b9_7f4a_7c15;

pub struct Restarts<'g, 't> {
    context: &'g SearchContext<'t>,
    memory_bytes: usize,
    seed: u64,
    /// `None` until the preparation is paid for.
    subproblem: Option<Subproblem<'g>>,
    search: Option<BestFirst<'g, Weighted>>,
    starts: usize,
    retired: Effort,
}

impl<'g, 't> Restarts<'g, 't> {
    pub fn new(context: &'g SearchContext<'t>, seed: u64, memory_bytes: usize) -> Self {
        Self {
            context,
            memory_bytes,
            seed,
            subproblem: None,
            search: None,
            starts: 0,
            retired: Effort::default(),
        }
    }
}

impl Member for Restarts<'_, '_> {
    fn work(&mut self, turn: &mut Turn) -> Answer {
        let Some(best) = turn.best else { return Answer::GivesUp };
        let Some(subproblem) = &self.subproblem else {
            self.subproblem = self.context.subproblem(turn.meter);
            return Answer::NotYet;
        };
        let round = self.starts / WEIGHTS.len();
        let before = self.search.as_ref().map_or(0, BestFirst::ticks);
        let search = self.search.get_or_insert_with(|| {
            let noise = self.seed.wrapping_add((round as u64).wrapping_mul(NOISE_STEP));
            let weight = WEIGHTS[self.starts % WEIGHTS.len()];
            Weighted::search(subproblem.clone(), weight, self.context.analyses.costs_never_fall(), noise)
        });
        // It takes at least one step, even if setting the search up has used the piece.
        let finding = search.improve(&best.cost, (before + turn.meter.piece()).max(search.ticks() + 1));
        turn.meter.charge(1 + search.ticks() - before);
        let is_spent = search.ticks() > FIRST_PATIENCE << round.min(30) || search.bytes() > self.memory_bytes;
        if is_spent || !matches!(finding, Finding::Nothing) {
            self.retired = self.effort();
            self.search = None;
            self.starts += 1;
        }
        match finding {
            Finding::Plan(runs, _) => Answer::plan(GroundPlan::sequence(&runs, Vec::new())),
            _ => Answer::NotYet,
        }
    }

    fn effort(&self) -> Effort {
        let Some(search) = &self.search else { return self.retired };
        self.retired + Effort::of_search(search.space().store.len(), search.ticks())
    }
}
