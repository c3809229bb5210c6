//! The formulas of one stage, from a relaxed plan run once up to all useful actions run many times.
//!
//! | word | meaning |
//! |---|---|
//! | selection | the actions that a pattern is made of; *widening* adds more, until it is *saturated* |
//! | step | one run through the pattern; steps go outward and inward in turn |
//! | place | one action in one step; the size of a formula is its number of places |
//! | rung | a selection with a number of steps; each is larger than the one below |
//! | attempt | the formula of a rung in a solver; it is *in flight* until it is solved or *retired* |
//! | patience | the ticks that each attempt gets before the next rung opens |
//! | scout | an attempt, beside the rungs, on the pattern of a [`Lookahead`] |
//!
//! The next rung opens when those below are refuted or have used up their patience. A few stay in
//! flight, since a refutation can be far harder than the solution just above it.

use super::attempt::{Attempt, Outcome};
use super::route::{Leg, Waypoint};
use super::target::Target;
use crate::heuristic::{Estimate, Lookahead, Patterns, Relaxation, Selection, Weights};
use crate::lpsat::{Options, Statistics};
use crate::search::meter::Meter;

/// Patience doubles with each rung that resists, so an attempt this far down has had its chance.
const MOST_IN_FLIGHT: usize = 3;
/// Half a millisecond: short enough for attempts to stay level, long enough to keep a solver in the cache.
const TURN_TICKS: u64 = 50_000;
/// Bounds the memory of a formula, and the time to encode it, which cannot be paused: a third of a second.
const MOST_PLACES: usize = 60_000;
/// The relaxed plans that the first lookahead chains, how many more each further one does, and the most.
/// A goal that takes more than that is better split into stages.
const FIRST_LOOKAHEAD_ROUNDS: usize = 16;
const FURTHER_LOOKAHEAD_ROUNDS: usize = 4;
const MOST_LOOKAHEAD_ROUNDS: usize = 100;
/// What a place is guessed to cost before the first rung has shown it. With numbers it has constraints too.
const TICKS_PER_LOGICAL_PLACE: u64 = 150;
const TICKS_PER_NUMERIC_PLACE: u64 = 600;
/// An attempt's patience is this many times what it took to encode, so that a ladder spends its time
/// searching and not encoding; and 3 ms more, in which most small formulas are decided.
const PATIENCE_PER_ENCODING: u64 = 20;
const LEAST_PATIENCE: u64 = 300_000;
/// A lookahead that arrived has a solution unless earlier goals are in the way, so its scout gets this
/// many times the usual patience. One that did not is a long shot, and gets a few times its encoding.
const PATIENCE_ON_ARRIVAL: u64 = 10;
const ENCODINGS_FOR_A_LONG_SHOT: u64 = 4;
/// So many steps are enough to go out, come back and go out again. Until then each rung adds one.
const ROUND_TRIP_STEPS: usize = 3;
/// After that a rung adds one step for each so many, so that all rungs below cost about as much as the last.
const STEPS_PER_FURTHER_STEP: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Approach {
    /// Every action, and the whole goal.
    Plain,
    /// The whole goal, starting from the actions of a relaxed plan.
    Widening,
    /// One goal after another.
    Staged,
}

pub struct Ladder<'g> {
    relaxation: &'g Relaxation<'g>,
    start: Waypoint,
    estimate: Estimate,
    pub target: Target,
    selection: Selection,
    patterns: Option<Patterns>,
    is_saturated: bool,
    steps: usize,
    rung: u32,
    /// The selection and the steps are those of a rung that is not open yet.
    is_rung_chosen: bool,
    ticks_per_place: u64,
    /// Lowest rung first.
    attempts: Vec<Attempt<'g>>,
    patience: u64,
    retired: Statistics,
    /// With the ticks at which it is given up.
    scout: Option<(Attempt<'g>, u64)>,
    lookaheads: u64,
    /// The work of lookaheads that are over; `None` if this ladder has none.
    scouted: Option<Statistics>,
    weights: Weights,
}

/// How long an attempt may resist, from what it took to encode.
fn patience_for(attempt: &Attempt) -> u64 {
    PATIENCE_PER_ENCODING * attempt.ticks() + LEAST_PATIENCE
}

impl<'g> Ladder<'g> {
    pub fn new(
        relaxation: &'g Relaxation<'g>,
        start: Waypoint,
        estimate: Estimate,
        target: Target,
        approach: Approach,
        weights: Weights,
    ) -> Self {
        let mut selection = Selection::new(&relaxation.relaxed, &estimate, target.needs.iter().copied());
        if approach == Approach::Plain {
            selection.complete(&relaxation.relaxed, &estimate);
        }
        Self {
            relaxation,
            start,
            estimate,
            target,
            selection,
            patterns: None,
            is_saturated: approach == Approach::Plain,
            steps: 0,
            rung: 0,
            is_rung_chosen: false,
            ticks_per_place: if relaxation.task.fluents.is_empty() {
                TICKS_PER_LOGICAL_PLACE
            } else {
                TICKS_PER_NUMERIC_PLACE
            },
            attempts: Vec::new(),
            patience: 0,
            retired: Statistics::default(),
            scout: None,
            lookaheads: 0,
            scouted: (approach != Approach::Plain).then(Statistics::default),
            weights,
        }
    }

    /// The work of the rungs.
    fn climbed(&self) -> Statistics {
        let selecting = Statistics { ticks: self.selection.ticks, ..Statistics::default() };
        self.attempts.iter().map(Attempt::statistics).chain([self.retired, selecting]).sum()
    }

    pub fn statistics(&self) -> Statistics {
        self.scout.iter().map(|scout| scout.0.statistics()).chain(self.scouted).chain([self.climbed()]).sum()
    }

    pub fn has_solution(&self) -> bool {
        self.attempts.iter().chain(self.scout.iter().map(|scout| &scout.0)).any(Attempt::has_solution)
    }

    /// Nothing is in flight, and the next rung would be too large.
    pub fn is_exhausted(&self) -> bool {
        self.attempts.is_empty() && self.scout.is_none() && self.places() > MOST_PLACES
    }

    /// The size of the next rung, once it is chosen.
    fn places(&self) -> usize {
        self.selection.size() * self.steps
    }

    /// Takes one turn. The caller charges the meter for what the statistics gained.
    pub fn advance(&mut self, options: &Options, meter: &mut Meter) -> Option<Leg> {
        let ticks = meter.left().min(TURN_TICKS);
        if self.scout.is_some() {
            return self.advance_scout(ticks);
        }
        if self.looking_ahead() {
            self.look_ahead(options);
            return None;
        }
        let has_turn = |attempt: &Attempt| {
            attempt.has_solution() || attempt.ticks() < self.patience || self.places() > MOST_PLACES
        };
        let behind = (0..self.attempts.len())
            .min_by_key(|&at| (!self.attempts[at].has_solution(), self.attempts[at].ticks()));
        let Some(at) = behind.filter(|&at| has_turn(&self.attempts[at])) else {
            self.climb(options, meter);
            return None;
        };
        match self.attempts[at].advance(&self.start.state, ticks) {
            Outcome::Open => {}
            Outcome::Solved(leg) => return Some(leg),
            Outcome::Refuted => self.retire(at + 1),
        }
        None
    }

    fn advance_scout(&mut self, ticks: u64) -> Option<Leg> {
        let (mut scout, patience) = self.scout.take()?;
        let outcome = scout.advance(&self.start.state, ticks);
        if matches!(outcome, Outcome::Open) && (scout.ticks() < patience || scout.has_solution()) {
            self.scout = Some((scout, patience));
            return None;
        }
        *self.scouted.get_or_insert_default() += scout.statistics();
        if let Outcome::Solved(leg) = outcome { Some(leg) } else { None }
    }

    /// Once the first rung has had its chance, lookaheads get as much time as the rungs.
    fn looking_ahead(&self) -> bool {
        (self.retired.ticks > 0 || self.rung > 1)
            && !self.has_solution()
            && self.scouted.is_some_and(|scouted| scouted.ticks < self.climbed().ticks)
    }

    /// Each lookahead is longer than the last, and breaks ties another way.
    fn look_ahead(&mut self, options: &Options) {
        let first = (self.lookaheads == 0).then_some(&self.estimate);
        let weights = Weights {
            noise: self.weights.noise.wrapping_mul(self.lookaheads).rotate_left(17),
            ..self.weights
        };
        let rounds = (FIRST_LOOKAHEAD_ROUNDS + FURTHER_LOOKAHEAD_ROUNDS * self.lookaheads as usize)
            .min(MOST_LOOKAHEAD_ROUNDS);
        self.lookaheads += 1;
        let Lookahead { pattern, arrives, ticks } =
            Lookahead::new(self.relaxation, &self.start.state, first, &self.target.needs, rounds, weights);
        tracing::trace!(actions = pattern.len(), arrives, "lookahead");
        self.scouted.get_or_insert_default().ticks += ticks + 100;
        let scout = Attempt::new(
            self.relaxation,
            &self.start,
            [&pattern[..pattern.len().min(MOST_PLACES)]].into_iter(),
            &self.target,
            options,
        );
        let patience = if arrives {
            PATIENCE_ON_ARRIVAL * patience_for(&scout)
        } else {
            ENCODINGS_FOR_A_LONG_SHOT * scout.ticks()
        };
        self.scout = Some((scout, patience));
    }

    /// Gives up the lowest `count` attempts.
    fn retire(&mut self, count: usize) {
        self.retired += self.attempts.drain(..count).map(|attempt| attempt.statistics()).sum();
    }

    /// Widens the selection while it can, and lengthens the pattern at first and then every other time.
    fn choose_rung(&mut self) {
        if self.rung > 0 && !self.is_saturated {
            self.is_saturated = !self.selection.widen(&self.relaxation.relaxed, &self.estimate);
            if self.is_saturated && self.relaxation.has_free_values {
                self.selection.complete(&self.relaxation.relaxed, &self.estimate);
            }
            self.patterns = None;
        }
        if self.is_saturated || self.steps < ROUND_TRIP_STEPS || self.rung.is_multiple_of(2) {
            self.steps += (self.steps / STEPS_PER_FURTHER_STEP).max(1);
        }
        self.rung += 1;
    }

    /// Opens the next rung as soon as the meter can pay for its encoding.
    fn climb(&mut self, options: &Options, meter: &mut Meter) {
        if !std::mem::replace(&mut self.is_rung_chosen, true) {
            self.choose_rung();
        }
        if self.places() > MOST_PLACES || !meter.affords(self.places() as u64 * self.ticks_per_place) {
            return;
        }
        self.is_rung_chosen = false;
        let patterns = self
            .patterns
            .get_or_insert_with(|| self.selection.patterns(&self.relaxation.relaxed, &self.estimate));
        tracing::trace!(actions = patterns.outward.len(), steps = self.steps, "pattern");
        let steps = [&patterns.outward[..], &patterns.inward].into_iter().cycle().take(self.steps);
        let attempt = Attempt::new(self.relaxation, &self.start, steps, &self.target, options);
        self.ticks_per_place = attempt.ticks() / (self.places() as u64 + 10);
        let resisted = if self.attempts.is_empty() { 0 } else { 2 * self.patience };
        self.patience = resisted.max(patience_for(&attempt));
        self.retire((self.attempts.len() + 1).saturating_sub(MOST_IN_FLIGHT));
        self.attempts.push(attempt);
    }
}
