//! Members that stand in for others.

use crate::search::effort::Effort;
use crate::search::member::{Answer, Member, Turn};
use crate::search::portfolio::Portfolio;
use crate::search::tidy::shorten;
use crate::task::GroundPlan;
use crate::timed::{Compilation, Timetable};

/// Turns the plans of a search on a compilation into schedules. Whatever else that finds proves nothing.
pub struct Scheduled<'m, 't> {
    inner: Box<dyn Member + 'm>,
    compilation: &'m Compilation<'m>,
    /// Present if the search ignores time.
    portfolio: Option<&'m Portfolio<'t>>,
    is_done: bool,
}

impl<'m, 't> Scheduled<'m, 't> {
    pub fn new(
        inner: Box<dyn Member + 'm>,
        compilation: &'m Compilation<'m>,
        portfolio: Option<&'m Portfolio<'t>>,
    ) -> Self {
        Self { inner, compilation, portfolio, is_done: false }
    }
}

impl Member for Scheduled<'_, '_> {
    fn name(&self) -> &'static str {
        self.inner.name()
    }

    fn work(&mut self, turn: &mut Turn) -> Answer {
        let plan = match if self.is_done { Answer::GivesUp } else { self.inner.work(turn) } {
            Answer::NotYet => return Answer::NotYet,
            Answer::Plan(plan) => plan,
            _ => return Answer::GivesUp,
        };
        self.is_done = true;
        let straight =
            self.portfolio.map_or_else(|| plan.clone(), |portfolio| portfolio.straighten(plan.clone()));
        let short = GroundPlan::sequence(&shorten(&self.compilation.task, &straight), plan.chosen.clone());
        let schedule = [short, plan].into_iter().find_map(|plan| Timetable::schedule(self.compilation, plan));
        schedule.map_or(Answer::GivesUp, |schedule| Answer::Schedule(schedule.into()))
    }

    fn effort(&self) -> Effort {
        self.inner.effort()
    }

    fn fewest_unmet(&self) -> Option<usize> {
        self.inner.fewest_unmet()
    }
}

type Maker<'m, M> = Box<dyn FnOnce() -> Option<M> + Send + 'm>;

/// Makes its member once it has saved up for that, which in an easy task is never.
pub struct Deferred<'m, M> {
    name: &'static str,
    cost: u64,
    make: Option<Maker<'m, M>>,
    inner: Option<M>,
}

impl<'m, M> Deferred<'m, M> {
    pub fn new(name: &'static str, cost: u64, make: impl FnOnce() -> Option<M> + Send + 'm) -> Self {
        Self { name, cost, make: Some(Box::new(make)), inner: None }
    }
}

impl<M: Member> Member for Deferred<'_, M> {
    fn name(&self) -> &'static str {
        self.name
    }

    fn work(&mut self, turn: &mut Turn) -> Answer {
        if let Some(make) = self.make.take_if(|_| turn.meter.affords(self.cost)) {
            turn.meter.charge(self.cost);
            self.inner = make();
        }
        match &mut self.inner {
            Some(inner) => inner.work(turn),
            None if self.make.is_some() => Answer::NotYet,
            None => Answer::GivesUp,
        }
    }

    fn effort(&self) -> Effort {
        self.inner.as_ref().map(M::effort).unwrap_or_default()
    }

    fn fewest_unmet(&self) -> Option<usize> {
        self.inner.as_ref()?.fewest_unmet()
    }
}
