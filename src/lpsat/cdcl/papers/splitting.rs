//! The trigger-aware choice of the splitting variable (section 8.2).
//!
//! Every open variable gets a score, triggers get their preference, and near ties are broken at random.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{PaperOptions, Splitting};
use crate::lcnf::{Lit, Var};
use crate::lpsat::cdcl::Cdcl;
use crate::lpsat::theory::Theory;

/// With a seed, each score grows by a random share of at most this.
const NOISE: f64 = 0.2;

type Rank = (i64, Reverse<Var>);

pub struct Splitter {
    rule: Splitting,
    preference: f64,
    is_trigger: Vec<bool>,
    random: Option<Xoshiro256PlusPlus>,
    ranking: BinaryHeap<Rank>,
    /// The core's count of backtracks when `ranking` was made.
    ranked_at: u64,
}

impl Splitter {
    pub fn new(options: &PaperOptions, seed: u64) -> Self {
        let (rule, preference) = (options.splitting, options.trigger_preference);
        let mut splitter = Self {
            rule,
            preference,
            is_trigger: Vec::new(),
            random: None,
            ranking: BinaryHeap::new(),
            ranked_at: 0,
        };
        splitter.reseed(seed);
        splitter
    }

    pub fn reseed(&mut self, seed: u64) {
        self.random = (seed != 0).then(|| Xoshiro256PlusPlus::seed_from_u64(seed));
    }

    pub fn note_trigger(&mut self, variable: Var) {
        self.is_trigger.resize(self.is_trigger.len().max(variable.index() + 1), false);
        self.is_trigger[variable.index()] = true;
    }

    /// The candidates with their scores, once triggers have had their preference. Ties go to the first.
    fn ranked(&mut self, candidates: impl Iterator<Item = (Var, f64)>) -> impl Iterator<Item = Rank> {
        candidates.map(|(variable, score)| {
            let score = match self.rule {
                _ if self.is_trigger.get(variable.index()) != Some(&true) => score,
                Splitting::Default => score,
                Splitting::Add => score + self.preference,
                Splitting::Multiply => score * self.preference,
            };
            let noise = self.random.as_mut().map_or(0.0, |random| NOISE * random.random::<f64>());
            // The bits of a magnitude are ordered as the magnitudes are.
            let bits = (score + noise * score.abs()).abs().to_bits() as i64;
            (if score < 0.0 { -bits } else { bits }, Reverse(variable))
        })
    }

    pub fn best(&mut self, candidates: impl Iterator<Item = (Var, f64)>) -> Option<Var> {
        self.ranked(candidates).max().map(|(_, Reverse(variable))| variable)
    }

    /// With learning, the score is the variable's activity in units of one recent conflict.
    pub fn by_activity(&mut self, cdcl: &mut Cdcl, theory: &dyn Theory) -> Option<Lit> {
        if !cdcl.order.uses_scores() {
            cdcl.order.switch(true);
        }
        let (trail, order) = (&cdcl.trail, &cdcl.order);
        let is_open =
            |variable: Var| trail.value(variable.positive()).is_none() && order.is_enabled(variable);
        // Scores change only at conflicts, so a ranking lasts until the search goes back.
        while self.ranking.peek().is_some_and(|&(_, Reverse(variable))| !is_open(variable)) {
            self.ranking.pop();
            cdcl.statistics.ticks += 5;
        }
        if self.ranking.is_empty() || self.ranked_at != cdcl.backtracks {
            let open = (0..trail.variable_count() as u32).map(Var).filter(|&variable| is_open(variable));
            self.ranking =
                self.ranked(open.map(|variable| (variable, order.recent_conflicts(variable)))).collect();
            self.ranked_at = cdcl.backtracks;
            cdcl.statistics.ticks += trail.variable_count() as u64;
        }
        self.ranking.peek().map(|&(_, Reverse(variable))| cdcl.with_phase(variable, theory))
    }
}
