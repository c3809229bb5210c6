//! The atoms of a state, as novelty sees them: its facts, and for each fluent the range that its value is
//! in. Ranges are one step wide near the start, and grow with the distance from it, so that a counter
//! that runs away is novel ever more rarely (after Chen and Thiébaux, 2024).

use super::compiled::Simulator;
use super::numbers::Code;
use super::space::Subproblem;
use super::words;
use crate::task::FluentId;

/// Fewer than 64 would be too coarse, and more would be slow.
const RANGES: usize = 64;

pub struct Atoms {
    fact_words: usize,
    /// Each fluent that counts, with its value at the start and the inverse of its least step.
    fluents: Vec<(FluentId, f64, f64)>,
    /// By fluent, its position in `fluents`.
    positions: Vec<Option<u32>>,
    /// Those of the current state that was read last.
    pub now: Vec<u64>,
}

impl Atoms {
    pub fn new(subproblem: &Subproblem) -> Self {
        let task = subproblem.relaxation.task;
        let mut steps = vec![f64::INFINITY; task.fluents.len()];
        for update in task.actions.iter().flat_map(|action| action.updates()) {
            let step = update.change().as_constant().map_or(1.0, |amount| amount.to_f64().abs());
            steps[update.fluent.index()] = steps[update.fluent.index()].min(step);
        }
        let (mut fluents, mut positions) = (Vec::new(), vec![None; steps.len()]);
        for (fluent, step) in (0..).map(FluentId).zip(steps).filter(|entry| Some(entry.0) != task.cost_so_far)
        {
            positions[fluent.index()] = Some(fluents.len() as u32);
            fluents.push((fluent, subproblem.start.values[fluent.index()].to_f64(), 1.0 / step));
        }
        let fact_words = task.facts.len().div_ceil(64);
        Self { fact_words, now: vec![0; fact_words + fluents.len()], fluents, positions }
    }

    #[inline]
    fn range(&self, position: usize, code: Code, simulator: &Simulator) -> usize {
        let (fluent, start, per_step) = self.fluents[position];
        let steps = (simulator.numbers.approximate(fluent, code) - start) * per_step;
        // The exponent of a float and its first three digits: eight ranges for each doubling.
        let rank = |steps: f64| ((steps + 8.5).to_bits() >> 49) as usize;
        let distance = rank(steps.abs()) - rank(0.0);
        (if steps < 0.0 { distance.wrapping_neg() } else { distance }) % RANGES
    }

    pub fn read(&mut self, simulator: &mut Simulator) {
        self.now[..self.fact_words].copy_from_slice(&simulator.current.facts);
        for position in 0..self.fluents.len() {
            let code = simulator.current.codes[self.fluents[position].0.index()];
            self.now[self.fact_words + position] = 1 << self.range(position, code, simulator);
        }
        simulator.ticks += 1 + self.fluents.len() as u64 / 2;
    }

    /// The atoms that may have become true since the log of the current state began.
    pub fn fresh<'a>(&'a self, simulator: &'a Simulator) -> impl Iterator<Item = usize> + 'a {
        let facts = simulator
            .current
            .flipped
            .iter()
            .map(|&fact| fact as usize)
            .filter(|&fact| words::contains(&self.now, fact));
        let words = simulator.current.written.iter().filter_map(|write| self.positions[write.0 as usize]);
        let words = words.map(|position| self.fact_words + position as usize);
        facts.chain(words.map(|word| 64 * word + self.now[word].trailing_zeros() as usize))
    }
}
