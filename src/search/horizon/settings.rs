//! The choices of a search over horizons.

use super::schedule::HorizonSchedule;
use crate::lpsat::Options;
use crate::search::technique::Techniques;
use crate::semantics::Semantics;

/// How the engine picks its decisions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum BranchingRule {
    /// Support each goal and subgoal as early as possible; better at finding plans
    Goal,
    /// The same without any refinement, as in Rintanen's paper
    Base,
    /// Follow the recent conflicts; better at refuting a horizon
    Vsids,
}

#[derive(Clone, Debug)]
pub struct StepSettings {
    pub semantics: Semantics,
    pub schedule: HorizonSchedule,
    pub branching: BranchingRule,
    pub without: Techniques,
    /// The longest horizon.
    pub cap: Option<usize>,
    /// No further horizon is opened beside those in flight if the formulas would outgrow this.
    pub memory_bytes: u64,
    /// Whether to give up if even one horizon alone would.
    pub gives_up: bool,
    /// Whether to answer with each horizon that the sequential schedule refutes.
    pub proves_fewest: bool,
    /// Whether the sequential schedule leaves a horizon that resists, and skips ever more. It then proves nothing.
    pub is_impatient: bool,
    pub engine: Options,
}

impl StepSettings {
    /// Finds a plan with the fewest steps. Without a cap it is complete.
    pub fn shortest(semantics: Semantics, cap: Option<usize>, engine: Options) -> Self {
        Self {
            semantics,
            schedule: HorizonSchedule::Sequential,
            branching: BranchingRule::Vsids,
            without: Techniques::default(),
            cap,
            memory_bytes: u64::MAX,
            gives_up: false,
            proves_fewest: true,
            is_impatient: false,
            engine,
        }
    }

    /// Finds any plan, as fast as the step encoding can, and leaves memory for other strategies.
    pub fn fastest(memory_bytes: u64, engine: Options) -> Self {
        Self {
            semantics: Semantics::Exists,
            schedule: HorizonSchedule::C,
            branching: BranchingRule::Goal,
            without: Techniques::default(),
            cap: None,
            memory_bytes,
            gives_up: true,
            proves_fewest: false,
            is_impatient: false,
            engine,
        }
    }
}
