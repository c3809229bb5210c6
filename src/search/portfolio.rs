//! Who races for any plan, and with what share of the time.

use std::sync::OnceLock;

use super::patterns::{Approach, PatternSearch};
use super::race::Runner;
use super::steps::{StepSearch, StepSettings};
use crate::heuristic::Guide;
use crate::lpsat::Options;
use crate::semantics::Semantics;
use crate::task::Analyses;

/// What the members have in common.
pub struct Portfolio<'t> {
    analyses: Analyses<'t>,
    guide: OnceLock<Guide<'t>>,
    engine: Options,
    memory_bytes: u64,
}

impl<'t> Portfolio<'t> {
    pub fn new(analyses: Analyses<'t>, engine: Options, memory_bytes: u64) -> Self {
        Self { analyses, guide: OnceLock::new(), engine, memory_bytes }
    }

    /// Each of their plans is a valid sequence of actions.
    pub fn for_any_plan(&self) -> Vec<Runner<'_>> {
        let Self { analyses, guide, engine, memory_bytes } = self;
        let patterns = |approach, share| {
            Runner::new(PatternSearch::new(analyses.clone(), guide, approach, engine.clone()), share)
        };
        let steps = |settings, share| Runner::new(StepSearch::new(analyses.clone(), settings), share);
        // Patterns do best where there are numbers to roll, and the step encoding where there are none.
        let [staged, widening, plain, exists] =
            if analyses.task.fluents.is_empty() { [8, 1, 1, 6] } else { [8, 3, 3, 2] };
        vec![
            patterns(Approach::Staged, staged),
            patterns(Approach::Widening, widening),
            patterns(Approach::Plain, plain),
            steps(StepSettings::fastest(memory_bytes / 2, engine.clone()), exists),
            steps(StepSettings::shortest(Semantics::Forall, None, engine.clone()), 1),
        ]
    }
}
