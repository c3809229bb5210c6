//! Takes [shortcuts](super::shortcuts) in the best plan, and looks further each time that it finds none.

use super::repair::{LEAST_TICKS, MOST_TICKS};
use super::shortcuts::take_shortcuts;
use crate::num::Rational;
use crate::search::effort::Effort;
use crate::search::member::{Answer, Member, Turn};
use crate::search::states::{SearchContext, Subproblem};
use crate::task::{GroundPlan, Run};

pub struct Straightener<'g, 't> {
    context: &'g SearchContext<'t>,
    subproblem: Option<Subproblem<'g>>,
    /// Its own last plan, with its cost, until it hears of one that is as good.
    own: Option<(Vec<Run>, Rational)>,
    budget: u64,
    ticks: u64,
}

impl<'g, 't> Straightener<'g, 't> {
    pub fn new(context: &'g SearchContext<'t>) -> Self {
        Self { context, subproblem: None, own: None, budget: LEAST_TICKS, ticks: 0 }
    }
}

impl Member for Straightener<'_, '_> {
    fn name(&self) -> &'static str {
        "shortcuts"
    }

    fn work(&mut self, turn: &mut Turn) -> Answer {
        let Some(best) = turn.to_beat else { return Answer::GivesUp };
        let Some(subproblem) = &self.subproblem else {
            self.subproblem = self.context.subproblem(turn.meter);
            return Answer::NotYet;
        };
        if !turn.meter.affords(self.budget) {
            return Answer::NotYet;
        }
        self.own.take_if(|own| own.1 >= best.cost);
        let (plan, cost) = self.own.as_ref().map_or((&best.runs, &best.cost), |own| (&own.0, &own.1));
        let (runs, ticks) = take_shortcuts(subproblem.clone(), plan.clone(), self.budget);
        let (task, spent) = (subproblem.relaxation.task, ticks.max(self.budget / 4));
        self.ticks += spent;
        turn.meter.charge(spent);
        match best.priced(task, runs).filter(|priced| priced.1 < *cost) {
            Some(better) => {
                self.budget = (self.budget * 3 / 4).max(LEAST_TICKS);
                Answer::Plan(GroundPlan::sequence(&self.own.insert(better).0, best.start.chosen(task)))
            }
            None if self.budget == MOST_TICKS => Answer::GivesUp,
            None => {
                self.budget = (2 * self.budget).min(MOST_TICKS);
                Answer::NotYet
            }
        }
    }

    fn effort(&self) -> Effort {
        Effort::of_search(0, self.ticks)
    }
}
