//! What an action reads and writes in one state.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::num::Rational;
use crate::pddl::GroundAtom;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Read {
    Fact(GroundAtom),
    Fluent(GroundAtom),
    Parameter(u32),
    Duration,
}

#[derive(PartialEq, Eq)]
pub enum NewValue {
    Set(Rational),
    Influence(Rational),
}

#[derive(Default)]
pub struct Outcome {
    pub facts: IndexMap<GroundAtom, bool, FxBuildHasher>,
    pub values: IndexMap<GroundAtom, NewValue, FxBuildHasher>,
    /// Fluents that count as changed even if their influences add up to 0: one of those is under a `when`,
    /// or has an amount that actions can change.
    pub nudged: SmallVec<[GroundAtom; 2]>,
    /// Empty unless asked for.
    pub reads: Vec<Read>,
}

impl Outcome {
    pub fn changed_fluents(&self) -> impl Iterator<Item = &GroundAtom> {
        let changes = |(fluent, new): &(&GroundAtom, &NewValue)| {
            **new != NewValue::Influence(Rational::ZERO) || self.nudged.contains(fluent)
        };
        self.values.iter().filter(changes).map(|entry| entry.0)
    }
}
