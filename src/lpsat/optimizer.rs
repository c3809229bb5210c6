//! Branch and bound over an objective (section 6 of the LPSAT paper).
//!
//! The simplex minimizes under each satisfying assignment. The next search assumes that the
//! objective beats that minimum, which prunes every partial assignment that cannot.

use super::theory::Infimum;
use super::{Answer, Solver};
use crate::lcnf::{Direction, Lit, Model, NumVar, Objective, Optimum};
use crate::num::{Constraint, Linear, Rational, Relation};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Optimization {
    /// The budget ran out.
    Searching,
    /// [`Optimizer::best`] is a better solution than before.
    Improved,
    /// There is no solution at all.
    Infeasible,
    /// The search is over, and this is what holds of [`Optimizer::best`].
    Finished(Optimum),
}

pub struct Optimizer {
    objective: Objective,
    /// The objective, negated if it is to be maximized.
    cost: Linear<NumVar>,
    assumptions: Vec<Lit>,
    best: Option<(Model, Rational)>,
    infimum: Option<Infimum>,
    /// The engine literal that asks for a cost below `infimum`.
    bound: Option<Lit>,
}

impl Optimizer {
    pub fn new(objective: Objective, assumptions: Vec<Lit>) -> Self {
        let cost = match objective.direction {
            Direction::Minimize => objective.expression.clone(),
            Direction::Maximize => -&objective.expression,
        };
        Self { objective, cost, assumptions, best: None, infimum: None, bound: None }
    }

    /// The best solution so far, and its objective value.
    pub fn best(&self) -> Option<(&Model, &Rational)> {
        self.best.as_ref().map(|(model, value)| (model, value))
    }

    /// Works for about `ticks`, or until the next better solution.
    pub fn advance(&mut self, solver: &mut Solver, ticks: u64) -> Optimization {
        if self.infimum == Some(Infimum::Unbounded) {
            return Optimization::Finished(Optimum::Unbounded);
        }
        solver.theory.set_objective(Some(&self.cost));
        let outcome = match (solver.search(&self.assumptions, self.bound, ticks, None), &self.infimum) {
            (Answer::Unknown, _) => Optimization::Searching,
            (Answer::Sat, _) => self.record_solution(solver),
            (Answer::Unsat, None) => Optimization::Infeasible,
            (Answer::Unsat, Some(Infimum::Approached(cost))) => {
                let is_minimized = self.objective.direction == Direction::Minimize;
                Optimization::Finished(Optimum::Approached(if is_minimized { cost.clone() } else { -cost }))
            }
            (Answer::Unsat, Some(_)) => Optimization::Finished(Optimum::Attained),
        };
        solver.theory.set_objective(None);
        outcome
    }

    fn record_solution(&mut self, solver: &mut Solver) -> Optimization {
        let model = solver.model();
        let infimum = solver.theory.infimum(&solver.cdcl.trail).expect("the theory can optimize");
        if solver.is_lazy {
            solver.follow(&solver.guide());
        }
        self.ask_to_beat(solver, infimum);
        // Near a strict bound a model can fall short of its own infimum, and of the last model.
        if self.best.as_ref().is_some_and(|best| best.0.evaluate(&self.cost) <= model.evaluate(&self.cost)) {
            return Optimization::Searching;
        }
        let value = model.evaluate(&self.objective.expression);
        self.best = Some((model, value));
        Optimization::Improved
    }

    /// From now on seeks only solutions that cost less than this, which was attained elsewhere. A cost is the
    /// objective as something to minimize.
    pub fn beat(&mut self, solver: &mut Solver, cost: &Rational) {
        let is_news = match &self.infimum {
            Some(Infimum::Attained(known) | Infimum::Approached(known)) => cost < known,
            Some(Infimum::Unbounded) => false,
            None => true,
        };
        if is_news {
            self.ask_to_beat(solver, Infimum::Attained(cost.clone()));
        }
    }

    fn ask_to_beat(&mut self, solver: &mut Solver, infimum: Infimum) {
        solver.cdcl.backtrack(0, &mut *solver.theory);
        let mut below = |relation, cost: &Rational| {
            solver.literal_of(&Constraint::new(&self.cost, relation, &Linear::constant(cost.clone())))
        };
        self.bound = match &infimum {
            Infimum::Attained(cost) => Some(below(Relation::Less, cost)),
            Infimum::Approached(cost) => Some(below(Relation::AtMost, cost)),
            Infimum::Unbounded => None,
        };
        self.infimum = Some(infimum);
        // Such a solver has no other objective to serve, and reasons best at the root level.
        if let Some(bound) = self.bound.take_if(|_| solver.is_lazy && self.assumptions.is_empty()) {
            solver.require_in_engine(bound);
        }
    }
}
