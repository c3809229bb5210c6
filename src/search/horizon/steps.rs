//! Parallel steps as an encoding with a growing horizon.

use std::sync::Arc;

use super::encoding::Encoding;
use crate::encode::{Analysis, StepEncoding};
use crate::lcnf::{Formula, Lit, Model, Objective};
use crate::transform::FoundPlan;

impl<'t> Encoding<'t> for StepEncoding<'t> {
    type Source = ();
    const HAS_ALL_SEQUENCES: bool = true;

    fn with_no_steps((): (), analysis: Arc<Analysis<'t>>, formula: &mut Formula) -> Self {
        Self::new(analysis, formula, false)
    }

    fn steps(&self) -> &Self {
        self
    }

    fn grow(&mut self, formula: &mut Formula) {
        self.add_step(formula);
    }

    fn goal_literal(&mut self, formula: &mut Formula) -> Lit {
        self.goal(formula)
    }

    fn assert_goal(&mut self, formula: &mut Formula) {
        self.require_goal(formula, Lit::TRUE);
    }

    fn metric(&self, formula: &mut Formula) -> Objective {
        self.objective(formula)
    }

    fn plan(&self, model: &Model, horizon: usize) -> FoundPlan {
        FoundPlan::Steps(self.decode(model, horizon))
    }
}
