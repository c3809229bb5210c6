//! Time points as an encoding with a growing horizon.

use std::sync::Arc;

use super::encoding::Encoding;
use crate::encode::{Analysis, StepEncoding, TimedEncoding};
use crate::lcnf::{Direction, Formula, Lit, Model, Objective};
use crate::lpsat::{Answer, Optimization, Optimizer, Solver};
use crate::num::Linear;
use crate::transform::{FoundPlan, Snaps};

/// Each of the two ways to polish a solution gets a twentieth of a second.
const POLISHING_TICKS: u64 = 5_000_000;
/// One action that is hard to do without may use only this part of the time that is left.
const PARTS_OF_POLISHING: u64 = 4;

impl<'t> Encoding<'t> for TimedEncoding<'t> {
    type Source = &'t Snaps<'t>;
    /// A time point has no action twice.
    const HAS_ALL_SEQUENCES: bool = false;

    fn with_no_steps(snaps: &'t Snaps<'t>, analysis: Arc<Analysis<'t>>, formula: &mut Formula) -> Self {
        Self::new(snaps, analysis, formula, false)
    }

    fn steps(&self) -> &StepEncoding<'t> {
        &self.steps
    }

    fn grow(&mut self, formula: &mut Formula) {
        self.add_point(formula);
    }

    fn goal_literal(&mut self, formula: &mut Formula) -> Lit {
        let goal = formula.new_boolean(String::new);
        self.require_goal(formula, goal);
        goal
    }

    fn metric(&self, formula: &mut Formula) -> Objective {
        self.objective(formula)
    }

    /// The solution without the actions that it can do without, and as early as it can be.
    fn polished(&self, formula: &mut Formula, solver: &mut Solver, goal: Lit) -> Model {
        let starts: Vec<_> = self.symbols().steps.iter().flatten().map(|symbol| symbol.runs).collect();
        let model = without_needless_actions(solver, goal, &starts);
        let mut assumptions = no_further_actions(&model, goal, &starts);
        assumptions.push(self.spacing(formula));
        solver.load(formula);
        formula.clear_constraints();
        let expression = self.times.iter().fold(Linear::default(), |sum, time| &sum + time);
        let mut optimizer =
            Optimizer::new(Objective { direction: Direction::Minimize, expression }, assumptions);
        let deadline = solver.statistics().ticks + POLISHING_TICKS;
        while let Some(ticks) = deadline.checked_sub(solver.statistics().ticks)
            && optimizer.advance(solver, ticks) == Optimization::Improved
        {}
        optimizer.best().map_or(model, |best| best.0.clone())
    }

    fn plan(&self, model: &Model, _: usize) -> FoundPlan {
        FoundPlan::Timed(self.symbols().schedule(model))
    }
}

/// The assumptions for a plan that starts no action which the model does not.
fn no_further_actions(model: &Model, goal: Lit, starts: &[Lit]) -> Vec<Lit> {
    starts.iter().filter(|&&start| !model.is_true(start)).map(|&start| !start).chain([goal]).collect()
}

fn without_needless_actions(solver: &mut Solver, goal: Lit, starts: &[Lit]) -> Model {
    let mut model = solver.model();
    let deadline = solver.statistics().ticks + POLISHING_TICKS;
    for &start in starts {
        let Some(ticks) = deadline.checked_sub(solver.statistics().ticks) else { break };
        if model.is_true(start) {
            let mut assumptions = no_further_actions(&model, goal, starts);
            assumptions.push(!start);
            if solver.solve(&assumptions, ticks / PARTS_OF_POLISHING) == Answer::Sat {
                model = solver.model();
            }
        }
    }
    model
}
