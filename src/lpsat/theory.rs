//! What the CDCL core needs from a reasoner about constraints.

use super::Statistics;
use super::cdcl::{Order, Trail};
use crate::lcnf::{Lit, NumVar, Sort, Var};
use crate::num::{Constraint, Linear, Rational};

pub enum Check {
    /// No conflict so far. If the trail has not grown, the asserted constraints are consistent
    /// over the reals.
    Consistent,
    /// The negations of an inconsistent set of true literals were left in `clause`.
    Conflict,
    /// The budget ran out; a later call goes on.
    Paused,
}

pub enum FinalCheck {
    Satisfied,
    /// As [`Check::Conflict`].
    Conflict,
    /// Decide this unassigned literal next. It may be of the variable `fresh`.
    Split(Lit),
    /// `clause` holds a valid clause whose first literal is unassigned, perhaps of the variable
    /// `fresh`, and whose other literals are false.
    Lemma,
    /// The theory took in more of the trail; propagate again.
    Recheck,
}

/// The greatest lower bound of an objective under one assignment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Infimum {
    Attained(Rational),
    Approached(Rational),
    Unbounded,
}

/// An atom is true exactly when its inequality holds, so conflicts and explanations may use either
/// polarity. But only *required* literals, which the formula's triggers stand for, have to hold in
/// the values of a solution: a false trigger asserts nothing.
pub trait Theory: Send {
    /// Declares the next numeric variable.
    fn add_variable(&mut self, sort: Sort);

    /// The literal of an inequality with at least one variable, from now on required. It is of the
    /// variable `fresh` if the atom is new. Called only at the root level.
    fn atom(&mut self, inequality: &Constraint<NumVar>, fresh: Var) -> Lit;

    /// Valid binary clauses that link the atoms made since the last call to their neighbours.
    fn take_links(&mut self) -> Vec<[Lit; 2]> {
        Vec::new()
    }

    /// Takes in what the trail gained since the last call, and may assign implied literals.
    /// Called only when the clauses imply nothing more: the papers' delayed commitment.
    fn propagate(&mut self, trail: &mut Trail, clause: &mut Vec<Lit>, ticks: u64) -> Check;

    /// Appends the negations of the true literals that implied the one assigned with `token`.
    fn explain(&mut self, token: u32, clause: &mut Vec<Lit>);

    /// Forgets all but the first `trail_length` literals of the trail.
    fn backtrack(&mut self, trail_length: usize);

    /// From now on, literals that are not required may be enforced too. That costs pivots, but gives
    /// conflicts more bounds to rest on, which shortens long refutations.
    fn enforce_both_sides(&mut self) {}

    /// Hears of each clause of the formula.
    fn note_clause(&mut self, _clause: &[Lit]) {}

    /// Whether the search should ask [`Theory::advise`] for its decisions.
    fn has_advice(&self) -> bool {
        false
    }

    /// An unassigned literal to make true, or `None` to leave this decision to the core.
    fn advise(&mut self, _trail: &Trail, _order: &Order) -> Option<Lit> {
        None
    }

    /// For an atom, whether the current point satisfies it.
    fn phase(&self, variable: Var) -> Option<bool>;

    /// Called when every variable is decided and `propagate` found no conflict.
    fn final_check(&mut self, _trail: &Trail, _fresh: Var, _clause: &mut Vec<Lit>) -> FinalCheck {
        FinalCheck::Satisfied
    }

    /// A value for each numeric variable, after the final check was satisfied.
    fn values(&self) -> Vec<Rational>;

    /// Makes every later solution minimize `objective` under its assignment. A theory that cannot
    /// optimize ignores it, and then has no [`Theory::infimum`].
    fn set_objective(&mut self, _objective: Option<&Linear<NumVar>>) {}

    /// The objective's infimum at the last solution. It may disturb [`Theory::values`].
    fn infimum(&mut self, _trail: &Trail) -> Option<Infimum> {
        None
    }

    /// A value below which the objective is known not to be, if the theory keeps one.
    fn least_cost(&self) -> Option<Rational> {
        None
    }

    /// A copy that has done no work yet, if the theory can be copied. Called only at the root level.
    fn fork(&self) -> Option<Box<dyn Theory>> {
        None
    }

    fn statistics(&self) -> Statistics;
}
