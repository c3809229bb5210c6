//! Counts the goals that fail at a point, the literals among them a word at a time.

use itertools::Itertools;

use super::checks::Check;
use super::machine::{Machine, Stepper};
use crate::heuristic::Network;
use crate::task::FactLit;

pub struct Goals {
    /// Each word that has goals, with the bits that must be set and those that must be clear.
    words: Vec<(usize, u64, u64)>,
    others: Vec<Check>,
}

impl Goals {
    /// `goals` are positions among the network's.
    pub fn new(network: &Network, machine: &Machine, goals: &[usize]) -> Self {
        let literal = |goal: usize| network.goals[goal].0.facts.first().copied();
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
                .map(|&goal| machine.goals[goal])
                .collect(),
        }
    }

    /// The number that fail, or `most` if that is less.
    #[inline]
    pub fn unmet(&self, stepper: &mut Stepper, most: usize) -> usize {
        let mut unmet = 0;
        for &(word, set, clear) in &self.words {
            let facts = stepper.point.facts[word];
            unmet += (set & !facts).count_ones() as usize
                + if clear == 0 { 0 } else { (clear & facts).count_ones() as usize };
        }
        for &goal in &self.others {
            if unmet >= most {
                break;
            }
            stepper.ticks += 1;
            unmet += usize::from(!stepper.holds(goal));
        }
        unmet.min(most)
    }
}
