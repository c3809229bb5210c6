//! The formulas of one stage, from a relaxed plan run once up to all useful actions run many times.
//!
//! Each rung has more actions or more steps than the one before. The next is opened when those below
//! are refuted or have resisted for a while; a few stay in flight, since a refutation can be far
//! harder than the solution just above it.

use super::attempt::{Attempt, Leg, Outcome};
use super::route::Waypoint;
use super::target::Target;
use crate::lpsat::{Options, Statistics};
use crate::task::support::Guide;
use crate::task::support::{Estimate, Patterns, Selection};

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
}

impl<'g> Ladder<'g> {
    /// With `has_all_actions`, even the first rung has every action.
    pub fn new(
        guide: &'g Guide<'g>,
        start: Waypoint,
        estimate: Estimate,
        target: Target,
        has_all_actions: bool,
    ) -> Self {
        let mut selection = Selection::new(&guide.network, &estimate, target.needs.iter().copied());
        if has_all_actions {
            selection.complete(&guide.network, &estimate);
        }
        Self {
            guide,
            start,
            estimate,
            target,
            selection,
            patterns: None,
            is_saturated: has_all_actions,
            steps: 0,
            rung: 0,
            attempts: Vec::new(),
            patience: 0,
            retired: Statistics::default(),
        }
    }

    pub fn statistics(&self) -> Statistics {
        let selecting = Statistics { ticks: self.selection.ticks, ..Statistics::default() };
        self.attempts.iter().map(Attempt::statistics).chain([self.retired, selecting]).sum()
    }

    pub fn has_solution(&self) -> bool {
        self.attempts.iter().any(Attempt::has_solution)
    }

    /// Takes one turn of at most about `ticks`.
    pub fn advance(&mut self, options: &Options, ticks: u64) -> Option<Leg> {
        let behind = (0..self.attempts.len())
            .min_by_key(|&at| (!self.attempts[at].has_solution(), self.attempts[at].ticks()));
        let Some(at) = behind
            .filter(|&at| self.attempts[at].has_solution() || self.attempts[at].ticks() < self.patience)
        else {
            self.climb(options);
            return None;
        };
        match self.attempts[at].advance(&self.start.state, ticks.min(TURN_TICKS)) {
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
        if patterns.outward.len() < crate::tune::get("SHOW", 0.0) as usize {
            tracing::trace!(
                "{}",
                patterns.outward.iter().map(|&a| self.guide.task.action_name(a)).collect::<String>()
            );
        }
        let resisted = if self.attempts.is_empty() { 0 } else { 2 * self.patience };
        self.patience = resisted.max(
            crate::tune::get("PATIENCE", 20.0) as u64 * attempt.ticks()
                + crate::tune::get("PATIENCE0", 300000.0) as u64,
        );
        self.retire((self.attempts.len() + 1).saturating_sub(MOST_IN_FLIGHT));
        self.attempts.push(attempt);
    }
}
