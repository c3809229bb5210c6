//! Runs the engine to its final answer, with or without an objective.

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
        mut improved: impl FnMut(Solution),
    ) -> Option<Solution> {
        let Some(objective) = objective else {
            loop {
                match self.solve(assumptions, SLICE) {
                    Answer::Sat => return Some(Solution { model: self.model(), optimum: None }),
                    Answer::Unsat => return None,
                    Answer::Unknown => self.report_progress(),
                }
            }
        };
        let mut optimizer = Optimizer::new(objective.clone(), assumptions.to_vec());
        loop {
            let optimum = match optimizer.advance(self, SLICE) {
                Optimization::Searching => {
                    self.report_progress();
                    continue;
                }
                Optimization::Infeasible => return None,
                Optimization::Improved => Optimum::Unproved,
                Optimization::Finished(optimum) => optimum,
            };
            let solution = Solution { model: optimizer.best()?.0.clone(), optimum: Some(optimum) };
            if solution.optimum != Some(Optimum::Unproved) {
                return Some(solution);
            }
            improved(solution);
        }
    }
}
