//! What a step of a plan is.

use crate::num::Rational;

/// The least time between happenings that interfere, unless the user says otherwise. It is VAL's tolerance.
pub fn default_epsilon() -> Rational {
    Rational::fraction(1, 100)
}

/// When actions may share a step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Semantics {
    /// When they do not interfere, so that every order works
    #[default]
    Forall,
    /// When the printed order works
    Exists,
    /// Never
    Sequential,
    /// By the LPSAT papers' rule: numerically, only a set excludes another change
    Simultaneous,
}
