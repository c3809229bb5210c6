//! The trigger-aware choice of the splitting variable (section 8.2).
//!
//! Like RelSAT it scores every candidate at each branch point, and breaks near ties at random.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{PaperOptions, Splitting};
use crate::lcnf::{Lit, Var};
use crate::lpsat::cdcl::Cdcl;
use crate::lpsat::theory::Theory;

/// With a seed, each score grows by a random share of at most this.
const NOISE: f64 = 0.2;

pub struct Splitter {
    rule: Splitting,
    preference: f64,
    is_trigger: Vec<bool>,
    random: Option<Xoshiro256PlusPlus>,
}

impl Splitter {
    pub fn new(options: &PaperOptions, seed: u64) -> Self {
        let (rule, preference) = (options.splitting, options.trigger_preference);
        let mut splitter = Self { rule, preference, is_trigger: Vec::new(), random: None };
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

    /// The first candidate with the highest score, once triggers have had their preference.
    pub fn best(&mut self, candidates: impl Iterator<Item = (Var, f64)>) -> Option<Var> {
        let scored = candidates.map(|(variable, score)| {
            let score = match self.rule {
                _ if self.is_trigger.get(variable.index()) != Some(&true) => score,
                Splitting::Default => score,
                Splitting::Add => score + self.preference,
                Splitting::Multiply => score * self.preference,
            };
            let noise = self.random.as_mut().map_or(0.0, |random| NOISE * random.random::<f64>());
            (variable, score + noise * score.abs())
        });
        scored.min_by(|one, other| other.1.total_cmp(&one.1)).map(|best| best.0)
    }

    /// With learning, the score is the variable's activity in units of one recent conflict.
    pub fn by_activity(&mut self, cdcl: &mut Cdcl, theory: &dyn Theory) -> Option<Lit> {
        if !cdcl.order.uses_scores() {
            cdcl.order.switch(true);
        }
        let (trail, order) = (&cdcl.trail, &cdcl.order);
        let open = (0..trail.variable_count() as u32)
            .map(Var)
            .filter(|&variable| trail.value(variable.positive()).is_none() && order.is_enabled(variable));
        let variable = self.best(open.map(|variable| (variable, order.recent_conflicts(variable))))?;
        cdcl.statistics.ticks += trail.variable_count() as u64 / 4;
        Some(cdcl.with_phase(variable, theory))
    }
}
