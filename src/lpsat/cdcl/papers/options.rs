//! The switches that the LPSAT papers propose or measure.

use std::num::NonZeroU64;

/// What the search makes of a conflict (sections 3 and 5).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Learning {
    /// Plain DPLL with chronological backtracking (Figure 3)
    None,
    /// Blame every active constraint
    Global,
    /// Blame a minimal conflict set
    #[default]
    Minimal,
    /// Blame the minimal conflict set nearest to the root (Figure 6)
    Best,
}

/// How the score of a splitting variable takes triggers into account (section 8.2).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Splitting {
    /// The engine's own order, which is blind to triggers
    #[default]
    Default,
    /// Add the preference to a trigger's score
    Add,
    /// Multiply a trigger's score by the preference
    Multiply,
}

/// When the search starts over (section 8.3).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum RestartPolicy {
    /// By the quality of the learnt clauses; never without learning
    #[default]
    Adaptive,
    /// Never
    Off,
    /// With a new seed after each cutoff
    Fixed,
    /// The same, and the cutoff doubles each time
    Doubling,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PaperOptions {
    pub learning: Learning,
    pub splitting: Splitting,
    pub trigger_preference: f64,
    /// Ask the simplex only once the clauses imply nothing more (section 4).
    pub delayed_commitment: bool,
    pub restarts: RestartPolicy,
    /// In conflicts, so that a run is the same on every machine.
    pub cutoff: NonZeroU64,
    /// Prepare for [`crate::lpsat::Solver::trace`].
    pub traceable: bool,
}

impl Default for PaperOptions {
    fn default() -> Self {
        Self {
            learning: Learning::default(),
            splitting: Splitting::default(),
            trigger_preference: 2.0,
            delayed_commitment: true,
            restarts: RestartPolicy::default(),
            cutoff: const { NonZeroU64::new(100).unwrap() },
            traceable: false,
        }
    }
}
