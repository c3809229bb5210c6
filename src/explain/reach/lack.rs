//! Why a condition can never hold.

use crate::num::Rational;
use crate::pddl::{self, GroundAtom, PartialBinding};
use crate::task::Side;

/// A ground atom and the truth value that is wanted of it.
pub type Literal = (GroundAtom, bool);

/// Why a condition can never have the wanted value.
#[derive(Clone, Debug)]
pub enum Lack {
    Literal(Literal),
    /// A fluent that never has a value.
    Undefined(GroundAtom),
    DivisionByZero,
    /// What is known of the fluents that a comparison reads, and the changes that would help it.
    Bound(String, Vec<Move>),
    /// Every option of a disjunction fails.
    Options,
    /// An equality of objects, which nothing could mend.
    Identity,
}

/// The innermost part of a condition that is to blame.
#[derive(Clone, Debug)]
pub struct Obstacle<'m> {
    pub part: &'m pddl::Condition,
    pub wanted: bool,
    /// Of the free variables of `part`.
    pub binding: PartialBinding,
    pub lack: Lack,
}

/// A change that never happens: `fluent` passing `limit` on `side`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Move {
    pub fluent: GroundAtom,
    pub side: Side,
    pub limit: Rational,
}
