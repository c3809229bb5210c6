//! Takes shortcuts in the best plan, and looks further each time that it finds none.

use super::driver::{Candidate, LEAST_TICKS, MOST_TICKS, Neighbourhood, Sequence};

use crate::num::Rational;
use crate::search::member::Solution;
use crate::search::meter::Meter;
use crate::search::states::{SearchContext, Subproblem, take_shortcuts};
use crate::transform::FoundPlan;

pub struct Straightening<'g, 't> {
    context: &'g SearchContext<'t>,
    /// `None` until the preparation is paid for.
    subproblem: Option<Subproblem<'g>>,
    /// For one round. It doubles with each failure, and once it is beyond the limit the search is over.
    budget: u64,
    ticks: u64,
}

impl<'g, 't> Straightening<'g, 't> {
    pub fn new(context: &'g SearchContext<'t>) -> Self {
        Self { context, subproblem: None, budget: LEAST_TICKS, ticks: 0 }
    }
}

impl Neighbourhood for Straightening<'_, '_> {
    type Plan = Sequence;

    fn is_ready(&mut self, meter: &mut Meter) -> bool {
        if self.subproblem.is_none() {
            self.subproblem = self.context.subproblem(meter);
            return false;
        }
        meter.affords(self.budget)
    }

    fn adopt(&mut self, best: &Solution) -> Option<Sequence> {
        Sequence::of(self.context.analyses.task, best)
    }

    fn stays_with(&mut self, _: &Candidate<Sequence>, _: &Solution, is_news: bool) -> bool {
        !is_news
    }

    fn explore(
        &mut self,
        current: Option<&Candidate<Sequence>>,
        _: Option<&Rational>,
    ) -> Option<Candidate<Sequence>> {
        let current = current?;
        let (runs, ticks) = take_shortcuts(self.subproblem.clone()?, current.plan.runs.clone(), self.budget);
        // A round that sees every state ends early, and would otherwise run all but for free.
        self.ticks += ticks.max(self.budget / 4);
        let better = current
            .plan
            .replaced_by(self.context.analyses.task, runs)
            .filter(|next| next.cost < current.cost);
        self.budget = if better.is_some() { (self.budget * 3 / 4).max(LEAST_TICKS) } else { 2 * self.budget };
        better
    }

    fn is_spent(&self) -> bool {
        self.budget > MOST_TICKS
    }

    fn publish(&self, plan: &Sequence) -> Option<FoundPlan> {
        Some(plan.to_plan(self.context.analyses.task))
    }

    fn ticks(&self) -> u64 {
        self.ticks
    }
}
