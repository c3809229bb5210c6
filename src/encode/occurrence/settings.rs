//! What is asked of the occurrence encoding, and why there may be no formula.

use std::fmt;

#[derive(Clone, Copy)]
pub struct Settings {
    /// How often an action may occur where no bound is proved, or the bound is too large to write out.
    pub copies: usize,
    /// There is to be a formula only if every action has a bound.
    pub needs_bounds: bool,
    pub optimizes: bool,
    pub has_names: bool,
    /// In literals and terms.
    pub most_size: u64,
    /// Leaves out every limit that is a [`super::Capacity`], and what keeps actions apart in time.
    pub ignores_capacities: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            copies: 1,
            needs_bounds: false,
            optimizes: false,
            has_names: false,
            // Some hundred megabytes in the engine.
            most_size: 4_000_000,
            ignores_capacities: false,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unfit {
    TooLarge,
    /// Nothing limits how often this action occurs.
    Unbounded(String),
    Construct(&'static str),
}

impl fmt::Display for Unfit {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::TooLarge => out.write_str("the formula of occurrences would be too large"),
            Self::Unbounded(action) => write!(out, "nothing limits how often {action} occurs"),
            Self::Construct(construct) => write!(out, "the occurrence encoding cannot express {construct}"),
        }
    }
}
