//! Plans with time by ruin and repair. Each round takes a part of the plan out, and adds what the goals then lack.
//!
//! Without a plan to start from, a round builds one from nothing, with the goals in a new order each time. A round's
//! plan replaces the current one if it scores no worse, and now and then if it is close to the best score.

mod draft;
mod rebuild;
mod ruin;

use draft::Draft;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rebuild::rebuild;
use ruin::ruin;

use super::driver::{Candidate, Neighbourhood};
use crate::num::Rational;
use crate::search::member::Solution;
use crate::search::meter::Meter;
use crate::search::probe::threshold;
use crate::search::states::{SearchContext, Subproblem};
use crate::task::GroundPlan;
use crate::transform::{Compilation, FoundPlan, Transformation};

/// It gives up after this many rounds without a better plan, plus ten for each round up to the last better one.
const FRUITLESS_ROUNDS: u64 = threshold(20_000, 200);
const FRUITLESS_ROUNDS_PER_EARLIER_ROUND: u64 = 10;
/// A plan that is worse by up to this part of the best score may be gone on from.
const TOLERANCE: f64 = 0.02;
/// The ticks for the searches of a round: a millisecond, and enough to evaluate some hundred states.
const LEAST_PATIENCE: u64 = 100_000;
const PATIENCE_PER_LINK: u64 = 100;
/// Every fourth round has twice the patience, every sixteenth four times, and so on, up to so many doublings.
const MOST_DOUBLINGS: u32 = 6;

pub struct Rescheduling<'g, 't> {
    context: &'g SearchContext<'t>,
    /// From the initial state to the goal. `None` until the preparation is paid for.
    whole: Option<Subproblem<'g>>,
    empty: Draft<'g>,
    random: Xoshiro256PlusPlus,
    least_score: f64,
    rounds: u64,
    last_success: u64,
    ticks: u64,
}

impl<'g, 't> Rescheduling<'g, 't> {
    /// The context must be that of the compilation's task.
    pub fn new(context: &'g SearchContext<'t>, compilation: &'g Compilation<'g>, seed: u64) -> Self {
        Self {
            context,
            whole: None,
            empty: Draft::empty(compilation),
            random: SeedableRng::seed_from_u64(seed),
            least_score: f64::INFINITY,
            rounds: 0,
            last_success: 0,
            ticks: 0,
        }
    }

    fn patience(&self) -> u64 {
        let doublings = (self.rounds.trailing_zeros() / 2).min(MOST_DOUBLINGS);
        (LEAST_PATIENCE + PATIENCE_PER_LINK * self.context.relaxation().relaxed.size) << doublings
    }

    /// The worst score to go on from. Squaring keeps it near the best in most rounds.
    fn threshold(&mut self, current: &Draft) -> f64 {
        let slack = self.least_score.abs() * TOLERANCE * self.random.random::<f64>().powi(2);
        current.score().max(self.least_score + slack)
    }
}

impl<'g> Neighbourhood for Rescheduling<'g, '_> {
    type Plan = Draft<'g>;

    fn is_ready(&mut self, meter: &mut Meter) -> bool {
        if self.whole.is_none() {
            self.whole = self.context.subproblem(meter);
            return false;
        }
        true
    }

    fn adopt(&mut self, best: &Solution) -> Option<Draft<'g>> {
        let FoundPlan::Timed(plan) = &best.plan else { return None };
        let draft = self.empty.replay(&self.empty.timetable.compilation.lower(plan), &mut self.ticks);
        if !draft.is_complete() || draft.cost() > best.cost {
            return None;
        }
        self.least_score = draft.score();
        self.last_success = self.rounds;
        Some(draft)
    }

    fn stays_with(&mut self, _: &Candidate<Draft<'g>>, _: &Solution, is_news: bool) -> bool {
        !is_news
    }

    fn explore(
        &mut self,
        current: Option<&Candidate<Draft<'g>>>,
        record: Option<&Rational>,
    ) -> Option<Candidate<Draft<'g>>> {
        self.rounds += 1;
        let rest = current.map_or_else(
            || self.empty.clone(),
            |current| ruin(&current.plan, &mut self.random, &mut self.ticks),
        );
        let plan = rebuild(rest, self.whole.as_ref()?, self.patience(), &mut self.random, &mut self.ticks)?;
        let (cost, score) = (plan.cost(), plan.score());
        if record.is_none_or(|record| cost < *record) {
            self.least_score = score;
            self.last_success = self.rounds;
            return Some(Candidate { plan, cost });
        }
        self.least_score = self.least_score.min(score);
        current
            .is_none_or(|current| score <= self.threshold(&current.plan))
            .then_some(Candidate { plan, cost })
    }

    fn is_spent(&self) -> bool {
        self.rounds - self.last_success
            > FRUITLESS_ROUNDS + FRUITLESS_ROUNDS_PER_EARLIER_ROUND * self.last_success
    }

    fn publish(&self, plan: &Draft<'g>) -> Option<FoundPlan> {
        self.empty
            .timetable
            .compilation
            .lift(GroundPlan { steps: vec![plan.moves.clone()], ..GroundPlan::default() })
    }

    fn ticks(&self) -> u64 {
        self.ticks
    }
}
