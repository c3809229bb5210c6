//! Runs the engine to its final answer, with or without an objective.

use std::convert::Infallible;

use super::{Answer, Optimization, Optimizer, Solver};
use crate::lcnf::{Lit, Model, Objective, Optimum};

/// The work between two reports of progress.
const SLICE: u64 = 10_000_000;

#[derive(Clone, Debug)]
pub struct Solution {
    pub model: Model,
    /// Present if there is an objective.
    pub optimum: Option<Optimum>,
}

impl Solver {
    /// `None` if there is no solution. Each solution that may yet be beaten goes to `improved`.
    pub fn solve_fully(
        &mut self,
        assumptions: &[Lit],
        objective: Option<&Objective>,
        improved: impl FnMut(Solution),
    ) -> Option<Solution> {
        let Ok(solution) = self.solve_while(assumptions, objective, improved, || Ok::<_, Infallible>(()));
        solution
    }

    /// The same, until `may_go_on` fails. It is asked before each slice of work.
    pub fn solve_while<E>(
        &mut self,
        assumptions: &[Lit],
        objective: Option<&Objective>,
        mut improved: impl FnMut(Solution),
        may_go_on: impl Fn() -> Result<(), E>,
    ) -> Result<Option<Solution>, E> {
        let Some(objective) = objective else {
            loop {
                may_go_on()?;
                match self.solve(assumptions, SLICE) {
                    Answer::Sat => return Ok(Some(Solution { model: self.model(), optimum: None })),
                    Answer::Unsat => return Ok(None),
                    Answer::Unknown => self.report_progress(),
                }
            }
        };
        let mut optimizer = Optimizer::new(objective.clone(), assumptions.to_vec());
        loop {
            may_go_on()?;
            let optimum = match optimizer.advance(self, SLICE) {
                Optimization::Searching => {
                    self.report_progress();
                    continue;
                }
                Optimization::Infeasible => return Ok(None),
                Optimization::Improved => Optimum::Unproved,
                Optimization::Finished(optimum) => optimum,
            };
            let Some(best) = optimizer.best() else { return Ok(None) };
            let solution = Solution { model: best.0.clone(), optimum: Some(optimum) };
            if solution.optimum != Some(Optimum::Unproved) {
                return Ok(Some(solution));
            }
            improved(solution);
        }
    }
}
