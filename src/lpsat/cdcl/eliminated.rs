//! What variable elimination keeps from one pass to the next, and for the solution.

use smallvec::SmallVec;

use crate::lcnf::{Lit, Var};

pub type Clause = SmallVec<[Lit; 6]>;

#[derive(Clone, Default)]
pub struct Elimination {
    pub candidates: Vec<Var>,
    /// The search's ticks at which it runs next.
    pub due: u64,
    /// In the order of elimination: a literal, and the rest of a clause that had it.
    pub removed: Vec<(Lit, Clause)>,
}

impl Elimination {
    /// Corrects the eliminated variables among the truth values of all.
    pub fn complete(&self, values: &mut [Option<bool>]) {
        for (literal, rest) in self.removed.iter().rev() {
            if rest.iter().all(|other| values[other.var().index()] != Some(other.is_positive())) {
                values[literal.var().index()] = Some(literal.is_positive());
            }
        }
    }
}
