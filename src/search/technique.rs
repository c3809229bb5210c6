//! The techniques that can be switched off, to measure what each contributes.

/// A member of the race, or a part of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    EarliestFirst,
    Candidates,
    Activity,
    GoalMemory,
}

/// The default has all.
#[derive(Clone, Copy, Debug, Default)]
pub struct Techniques {
    lacking: u32,
}

impl Techniques {
    pub fn without(self, technique: Technique) -> Self {
        Self { lacking: self.lacking | 1 << technique as u32 }
    }

    #[inline]
    pub fn has(self, technique: Technique) -> bool {
        self.lacking >> technique as u32 & 1 == 0
    }
}
