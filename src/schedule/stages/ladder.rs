//! The formulas of one stage, from a relaxed plan run once up to all useful actions run many times.
//!
//! Each rung has more actions or more steps than the one before. The next is opened when those below
//! are refuted or have resisted for a while; a few stay in flight, since a refutation can be far
//! harder than the solution just above it. In between, lookahead patterns get a share of the time.

use super::Approach;
use super::attempt::{Attempt, Leg, Outcome};
use super::route::Waypoint;
use super::target::Target;
use crate::lpsat::{Options, Statistics};
use crate::task::support::{Estimate, Guide, Lookahead, Patterns, Selection};

const MOST_IN_FLIGHT: usize = 3;
const TURN_TICKS: u64 = 50_000;

pub struct Ladder<'g> {
    guide: &'g Guide<'g>,
    start: Waypoint,
    estimate: Estimate,
    pub target: Target,
    selection: Selection,
    patterns: Option<Patterns>,
    is_saturated: bool,
    steps: usize,
    rung: u32,
    /// Lowest rung first.
    attempts: Vec<Attempt<'g>>,
    /// The next rung opens when every attempt has had this many ticks.
    patience: u64,
    retired: Statistics,
    /// The attempt on a lookahead pattern, with the ticks at which it is given up.
    scout: Option<(Attempt<'g>, u64)>,
    lookaheads: u64,
    /// The work of lookaheads that are over; `None` if this ladder has none.
    scouted: Option<Statistics>,
    noise: u64,
}

fn patience_for(attempt: &Attempt) -> u64 {
    crate::tune::get("PATIENCE", 20.0) as u64 * attempt.ticks()
        + crate::tune::get("PATIENCE0", 300000.0) as u64
}

impl<'g> Ladder<'g> {
    pub fn new(
        guide: &'g Guide<'g>,
        start: Waypoint,
        estimate: Estimate,
        target: Target,
        approach: Approach,
        noise: u64,
    ) -> Self {
        let mut selection = Selection::new(&guide.network, &estimate, target.needs.iter().copied());
        if approach == Approach::Plain {
            selection.complete(&guide.network, &estimate);
        }
        Self {
            guide,
            start,
            estimate,
            target,
            selection,
            patterns: None,
            is_saturated: approach == Approach::Plain,
            steps: 0,
            rung: 0,
            attempts: Vec::new(),
            patience: 0,
            retired: Statistics::default(),
            scout: None,
            lookaheads: 0,
            scouted: (approach != Approach::Plain).then(Statistics::default),
            noise,
        }
    }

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

    /// Takes one turn of at most about `ticks`.
    pub fn advance(&mut self, options: &Options, ticks: u64) -> Option<Leg> {
        let ticks = ticks.min(TURN_TICKS);
        if let Some((mut scout, patience)) = self.scout.take() {
            match scout.advance(&self.start.state, ticks) {
                Outcome::Open if scout.ticks() < patience || scout.has_solution() => {
                    self.scout = Some((scout, patience))
                }
                outcome => {
                    *self.scouted.get_or_insert_default() += scout.statistics();
                    tracing::trace!(
                        "  scout {:?} {}",
                        scout.statistics(),
                        matches!(outcome, Outcome::Solved(_))
                    );
                    if let Outcome::Solved(leg) = outcome {
                        return Some(leg);
                    }
                }
            }
            return None;
        }
        let is_scouting_due = |scouted: Statistics| {
            self.retired.ticks + u64::from(self.rung > 1) > 0
                && (scouted.ticks as f64) < self.climbed().ticks as f64 * crate::tune::get("SCOUT", 1.0)
        };
        if !self.has_solution() && self.scouted.is_some_and(is_scouting_due) {
            self.look_ahead(options);
            return None;
        }
        let behind = (0..self.attempts.len())
            .min_by_key(|&at| (!self.attempts[at].has_solution(), self.attempts[at].ticks()));
        let Some(at) = behind
            .filter(|&at| self.attempts[at].has_solution() || self.attempts[at].ticks() < self.patience)
        else {
            self.climb(options);
            return None;
        };
        match self.attempts[at].advance(&self.start.state, ticks) {
            Outcome::Open => return None,
            Outcome::Solved(leg) => {
                tracing::trace!(
                    "  solved with {} actions, reached {}, {:?}",
                    crate::task::Run::total(&leg.runs),
                    leg.reaches_target,
                    self.attempts[at].statistics()
                );
                return Some(leg);
            }
            Outcome::Refuted => self.retire(at + 1),
        }
        None
    }

    /// Each lookahead is longer than the last, and breaks ties another way.
    fn look_ahead(&mut self, options: &Options) {
        let first = (self.lookaheads == 0).then_some(&self.estimate);
        let noise = self.noise.wrapping_mul(self.lookaheads).rotate_left(17);
        self.lookaheads += 1;
        let rounds = (crate::tune::get("ROUNDS", 12.0) as u64 + 4 * self.lookaheads)
            .min(crate::tune::get("MAXROUNDS", 100.0) as u64);
        let lookahead =
            Lookahead::new(self.guide, &self.start.state, first, &self.target.needs, rounds as usize, noise);
        self.scouted.get_or_insert_default().ticks += lookahead.ticks + 100;
        tracing::trace!(
            " lookahead {}: {} actions, arrives {}, {} ticks",
            self.lookaheads,
            lookahead.pattern.len(),
            lookahead.arrives,
            lookahead.ticks
        );
        let scout = Attempt::new(
            self.guide,
            &self.start,
            [&lookahead.pattern[..]].into_iter(),
            &self.target,
            options,
        );
        let patience = if lookahead.arrives { 10 * patience_for(&scout) } else { 4 * scout.ticks() };
        self.scout = Some((scout, patience));
    }

    /// Gives up the lowest `count` attempts.
    fn retire(&mut self, count: usize) {
        self.retired += self
            .attempts
            .drain(..count)
            .map(|attempt| attempt.statistics())
            .inspect(|s| tracing::trace!("  retired {s:?}"))
            .sum();
    }

    fn climb(&mut self, options: &Options) {
        let network = &self.guide.network;
        if self.rung > 0 && !self.is_saturated {
            self.is_saturated = !self.selection.widen(network, &self.estimate);
            if self.is_saturated && self.guide.has_free_values {
                self.selection.complete(network, &self.estimate);
            }
            self.patterns = None;
        }
        if self.is_saturated
            || self.steps < crate::tune::get("STEPS", 3.0) as usize
            || self.rung.is_multiple_of(crate::tune::get("EVERY", 2.0) as u32)
        {
            self.steps += (self.steps / 3).max(1);
        }
        self.rung += 1;
        let patterns = self.patterns.get_or_insert_with(|| self.selection.patterns(network, &self.estimate));
        let inward = crate::tune::get("INWARD", 2.0) as usize;
        let steps = (0..self.steps)
            .map(|step| if step % inward != 1 { &patterns.outward[..] } else { &patterns.inward });
        let attempt = Attempt::new(self.guide, &self.start, steps, &self.target, options);
        tracing::trace!(
            " rung {}: {} actions, {} steps, {} ticks",
            self.rung,
            patterns.outward.len(),
            self.steps,
            attempt.ticks()
        );
        let resisted = if self.attempts.is_empty() { 0 } else { 2 * self.patience };
        self.patience = resisted.max(patience_for(&attempt));
        self.retire((self.attempts.len() + 1).saturating_sub(MOST_IN_FLIGHT));
        self.attempts.push(attempt);
    }
}
