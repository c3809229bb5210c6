//! The techniques that can be switched off, to measure what each contributes.

use enumset::{EnumSet, EnumSetType};

/// A member of the race, or a part of one.
#[derive(EnumSetType, Debug)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Technique {
    Greedy,
    Width,
    Exhaustive,
    Counting,
    Preferred,
    Rarity,
    /// No search has it. The name is accepted for the scripts that use it.
    #[cfg_attr(feature = "cli", value(hide = true))]
    Jumps,
    Lookahead,
    Dominance,
    HandOver,
    Shortcuts,
    RepairBySearch,
    RepairByPatterns,
    Restarts,
    FreshPlans,
    LmCut,
    BlindAStar,
    Occurrences,
    RepairByOccurrences,
    Reordering,
    Routes,
    EarliestFirst,
    Candidates,
    Activity,
    GoalMemory,
}

/// The techniques that `--without` has switched off.
pub type Techniques = EnumSet<Technique>;
