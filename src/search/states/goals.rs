//! Counts the goals that fail at a state, the literals among them a word at a time.

use itertools::Itertools;

use super::checks::Check;
use super::compiled::{CompiledTask, Simulator};
use crate::heuristic::RelaxedTask;
use crate::task::FactLit;

pub struct Goals {
    /// Each word that has goals, with the bits that must be set and those that must be clear.
    words: Vec<(usize, u64, u64)>,
    others: Vec<Check>,
}

impl Goals {
    /// `goals` are positions among the relaxed task's.
    pub fn new(relaxed: &RelaxedTask, compiled: &CompiledTask, goals: &[usize]) -> Self {
        let literal = |goal: usize| relaxed.goals[goal].0.facts.first().copied();
        let literals = goals.iter().filter_map(|&goal| literal(goal)).sorted().collect_vec();
        let of_word = |literals: &[FactLit]| {
            let mask = |value| {
                literals
                    .iter()
                    .filter(|literal| literal.is_positive() == value)
                    .fold(0, |mask, literal| mask | 1 << (literal.fact().0 % 64))
            };
            (literals[0].fact().index() / 64, mask(true), mask(false))
        };
        Self {
            words: literals
                .chunk_by(|one, other| one.fact().0 / 64 == other.fact().0 / 64)
                .map(of_word)
                .collect(),
            others: goals
                .iter()
                .filter(|&&goal| literal(goal).is_none())
                .map(|&goal| compiled.goals[goal])
                .collect(),
        }
    }

    /// The number that fail, or `most` if that is less.
    #[inline]
    pub fn unmet(&self, simulator: &mut Simulator, most: usize) -> usize {
        let mut unmet = 0;
        for &(word, set, clear) in &self.words {
            let facts = simulator.current.facts[word];
            unmet += (set & !facts).count_ones() as usize
                + if clear == 0 { 0 } else { (clear & facts).count_ones() as usize };
        }
        for &goal in &self.others {
            if unmet >= most {
                break;
            }
            simulator.ticks += 1;
            unmet += usize::from(!simulator.holds(goal));
        }
        unmet.min(most)
    }
}
