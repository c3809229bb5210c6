//! The one way in which a caller advises the search.

use super::cdcl::Cdcl;
use crate::lcnf::Lit;

pub trait Branching {
    /// An unassigned literal to make true, or `None` to leave this decision to the engine.
    fn decide(&mut self, assignment: &mut Assignment) -> Option<Lit>;
}

/// The partial assignment at a decision, in the formula's own literals.
pub struct Assignment<'a> {
    pub(super) cdcl: &'a Cdcl,
    pub(super) engine_literals: &'a [Lit],
    pub(super) ticks: u64,
}

impl Assignment<'_> {
    #[inline]
    pub(super) fn engine_literal(&self, literal: Lit) -> Lit {
        self.engine_literals[literal.var().index()].with_sign(literal.is_positive())
    }

    #[inline]
    pub fn value(&self, literal: Lit) -> Option<bool> {
        self.cdcl.trail.value(self.engine_literal(literal))
    }

    /// How much the variable took part in recent conflicts; only comparisons mean anything.
    pub fn activity(&self, literal: Lit) -> f64 {
        self.cdcl.order.activity(self.engine_literal(literal).var())
    }

    /// Changes whenever the solver takes assignments back. While it stays, the assignment only grows.
    pub fn backtracks(&self) -> u64 {
        self.cdcl.backtracks
    }

    /// Charges the adviser's work to the solver's budget.
    #[inline]
    pub fn spend(&mut self, ticks: u64) {
        self.ticks += ticks;
    }
}
