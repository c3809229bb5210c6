//! Restarting weighted A* (Richter, Thayer and Ruml, 2010): after each plan, or when its patience ends, the
//! search starts over with another weight.

use super::weighted::{Finding, Weighted};
use crate::search::effort::Effort;
use crate::search::member::{Answer, Member, Turn};
use crate::search::states::{SearchContext, Subproblem};
use crate::task::GroundPlan;

/// LAMA's, in turn; each round through them breaks ties another way, and has twice the patience.
const WEIGHTS: [f32; 5] = [5.0, 3.0, 2.0, 1.5, 1.0];
const FIRST_PATIENCE: u64 = 10_000_000;

pub struct Restarts<'g, 't> {
    context: &'g SearchContext<'t>,
    memory_bytes: usize,
    seed: u64,
    /// With whether no action lowers the cost.
    subproblem: Option<(Subproblem<'g>, bool)>,
    search: Option<Weighted<'g>>,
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
    fn name(&self) -> &'static str {
        "weighted A*"
    }

    fn work(&mut self, turn: &mut Turn) -> Answer {
        let Some(to_beat) = turn.to_beat else { return Answer::GivesUp };
        let Some((subproblem, prunes)) = &self.subproblem else {
            self.subproblem = self
                .context
                .subproblem(turn.meter)
                .map(|subproblem| (subproblem, self.context.analyses.costs_only_rise()));
            return Answer::NotYet;
        };
        let (round, before) = (self.starts / WEIGHTS.len(), self.search.as_ref().map_or(0, Weighted::ticks));
        let noise = self.seed.wrapping_add((round as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let search = self.search.get_or_insert_with(|| {
            Weighted::new(subproblem.clone(), WEIGHTS[self.starts % WEIGHTS.len()], *prunes, noise)
        });
        // At least one step, even if setting the search up has used the piece.
        let finding = search.advance(&to_beat.cost, (before + turn.meter.piece()).max(search.ticks() + 1));
        turn.meter.charge(1 + search.ticks() - before);
        let is_spent = search.ticks() > FIRST_PATIENCE << round.min(30) || search.bytes() > self.memory_bytes;
        if is_spent || !matches!(finding, Finding::Nothing) {
            (self.retired, self.search, self.starts) = (self.effort(), None, self.starts + 1);
        }
        if let Finding::Plan(runs, _) = finding {
            Answer::Plan(GroundPlan::sequence(&runs, Vec::new()))
        } else {
            Answer::NotYet
        }
    }

    fn effort(&self) -> Effort {
        self.retired
            + self
                .search
                .as_ref()
                .map(|search| Effort::of_search(search.space.store.len(), search.ticks()))
                .unwrap_or_default()
    }
}
