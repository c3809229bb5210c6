//! What an action reads and writes in one state.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::num::Rational;
use crate::pddl::GroundAtom;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Read {
    Fact(GroundAtom),
    Fluent(GroundAtom),
    Parameter(u32),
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
    /// Empty unless asked for.
    pub reads: Vec<Read>,
}
