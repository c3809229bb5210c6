//! Solves the occurrence formula: for any plan, or for ever better ones.
//!
//! Where the formula has all plans, its refutation is a proof and its bounds are the task's. Where it has not, the
//! number of copies doubles after each refutation, and only plans come out.

use super::loaded::{Loaded, Loading};
use crate::encode::occurrence::{Settings, Source, Unfit};
use crate::lcnf::Optimum;
use crate::lpsat::{self, Optimization, Optimizer, Options};
use crate::num::Rational;
use crate::search::effort::Effort;
use crate::search::member::{Answer, Cause, Member, Proof, Solution, Turn};

/// With more copies the other encodings do better.
const MOST_COPIES: usize = 16;

/// The tasks that a search takes on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// Those in which each action has a bound.
    Bounded,
    /// The others.
    Growing,
}

pub struct OccurrenceSearch<'t> {
    reach: Reach,
    loading: Loading<'t>,
    loaded: Option<Loaded<'t>>,
    optimizer: Option<Optimizer>,
    /// The least cost of a plan that it has found or heard of, and the greatest bound that it has given.
    record: Option<Rational>,
    bound: Option<Rational>,
    is_over: bool,
    effort: Effort,
}

impl<'t> OccurrenceSearch<'t> {
    pub fn new(source: Source<'t>, reach: Reach, optimizes: bool, engine: Options) -> Self {
        let settings = Settings { needs_bounds: reach == Reach::Bounded, optimizes, ..Settings::default() };
        let mut loading = Loading::new(source, settings, engine);
        loading.breaks_symmetries = optimizes && reach == Reach::Bounded;
        let (loaded, optimizer, record, bound, effort) = Default::default();
        Self { reach, loading, loaded, optimizer, record, bound, is_over: false, effort }
    }

    fn load(&mut self, turn: &mut Turn) -> Answer {
        match self.loading.advance(turn.meter) {
            None => Answer::NotYet,
            Some(Err(unfit)) => {
                if self.reach == Reach::Bounded || unfit == Unfit::TooLarge {
                    let name =
                        if self.reach == Reach::Bounded { "occurrences" } else { "growing occurrences" };
                    tracing::info!("{name} sits out: {unfit}");
                }
                Answer::GivesUp
            }
            Some(Ok(loaded))
                if self.reach == Reach::Growing
                    && self.loading.settings.copies == 1
                    && loaded.encoding.is_complete =>
            {
                Answer::GivesUp
            }
            Some(Ok(loaded)) => {
                if self.reach == Reach::Bounded {
                    for line in loaded.encoding.describe(self.loading.source.task()) {
                        tracing::info!("occurrences: {line}");
                    }
                }
                self.optimizer = loaded
                    .encoding
                    .formula
                    .objective
                    .clone()
                    .map(|objective| Optimizer::new(objective, Vec::new()));
                (self.loaded, self.record) = (Some(loaded), None);
                Answer::NotYet
            }
        }
    }

    /// The formula has no solution, or none that is better. `proof` is what that shows if it has all plans.
    fn conclude(&mut self, proof: Answer) -> Answer {
        let loaded = self.loaded.take().expect("it has been solved");
        self.effort = self.effort + loaded.solver.statistics().into();
        self.loading.settings.copies *= 2;
        self.is_over = loaded.encoding.is_complete
            || self.reach == Reach::Bounded
            || self.loading.settings.copies > MOST_COPIES;
        if loaded.encoding.is_complete { proof } else { Answer::NotYet }
    }

    fn hear(&mut self, best: &Solution, ticks: &mut u64) {
        let (Some(loaded), Some(optimizer)) = (&mut self.loaded, &mut self.optimizer) else { return };
        if self.record.as_ref().is_none_or(|record| best.cost < *record) {
            if let Some(realized) = loaded.realize(best, ticks) {
                loaded.solver.follow(&realized.guide);
            }
            optimizer.beat(&mut loaded.solver, &best.cost);
            self.record = Some(best.cost.clone());
        }
    }

    fn solve(&mut self, ticks: u64) -> Answer {
        let loaded = self.loaded.as_mut().expect("it has been loaded");
        let Some(optimizer) = &mut self.optimizer else {
            return match loaded.solver.solve(&[], ticks) {
                lpsat::Answer::Unknown => Answer::NotYet,
                lpsat::Answer::Sat => Answer::Plan(loaded.plan(&loaded.solver.model())),
                lpsat::Answer::Unsat => self.conclude(Answer::Proof(Proof::NoPlan(Cause::Occurrences))),
            };
        };
        match optimizer.advance(&mut loaded.solver, ticks) {
            Optimization::Improved => {
                let (model, cost) = optimizer.best().expect("it has just found one");
                self.record = Some(cost.clone());
                Answer::Plan(loaded.plan(model))
            }
            Optimization::Searching => {
                let bound = loaded.solver.least_cost().min(self.record.clone());
                if loaded.encoding.is_complete && bound > self.bound {
                    self.bound.clone_from(&bound);
                    return bound.map_or(Answer::NotYet, Answer::Bound);
                }
                Answer::NotYet
            }
            Optimization::Finished(Optimum::Attained) => {
                self.conclude(self.record.clone().map_or(Answer::NotYet, Answer::Bound))
            }
            Optimization::Finished(_) | Optimization::Infeasible => self.conclude(Answer::NotYet),
        }
    }
}

impl Member for OccurrenceSearch<'_> {
    fn work(&mut self, turn: &mut Turn) -> Answer {
        if self.is_over {
            return Answer::GivesUp;
        } else if self.loaded.is_none() {
            return self.load(turn);
        }
        let (before, mut ticks) = (self.effort().ticks, 10);
        if let Some(best) = turn.best {
            self.hear(best, &mut ticks);
        }
        let answer = self.solve(turn.meter.left());
        turn.meter.charge(ticks + self.effort().ticks - before);
        answer
    }

    fn is_at_home(&self) -> bool {
        self.loading.has_passed && self.loaded.as_ref().is_none_or(|loaded| loaded.encoding.is_complete)
    }

    fn effort(&self) -> Effort {
        self.effort + self.loaded.as_ref().map(|loaded| loaded.solver.statistics()).unwrap_or_default().into()
    }
}
