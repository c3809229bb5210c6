//! What the drivers of growing horizons need of a formula.

use std::sync::Arc;

use crate::encode::{Analysis, StepEncoding};
use crate::lcnf::{Formula, Lit, Model, Objective};
use crate::lpsat::Solver;
use crate::transform::FoundPlan;

/// A plan within a horizon must also be one within each longer horizon.
pub trait Encoding<'t>: Send + Sized {
    /// What it is made from, beside the analysis of the task without time.
    type Source: Copy + Send;
    /// Whether a horizon that no sequence of steps can fill shows that no longer plan exists.
    const HAS_ALL_SEQUENCES: bool;

    fn with_no_steps(source: Self::Source, analysis: Arc<Analysis<'t>>, formula: &mut Formula) -> Self;

    /// The step encoding that it is, or is built on.
    fn steps(&self) -> &StepEncoding<'t>;

    fn grow(&mut self, formula: &mut Formula);

    /// The literal to assume for a plan within the steps so far.
    fn goal_literal(&mut self, formula: &mut Formula) -> Lit;

    /// Has the goal hold after the steps so far, for good.
    fn assert_goal(&mut self, formula: &mut Formula) {
        let goal = self.goal_literal(formula);
        formula.add_clause([goal]);
    }

    /// The metric after the steps so far.
    fn metric(&self, formula: &mut Formula) -> Objective;

    /// A solution to show in place of the solver's last, which it has found under the assumption `goal`.
    fn polished(&self, _formula: &mut Formula, solver: &mut Solver, _goal: Lit) -> Model {
        solver.model()
    }

    fn plan(&self, model: &Model, horizon: usize) -> FoundPlan;
}
