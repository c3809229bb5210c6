//! The loop that all neighbourhoods share.

use crate::num::Rational;
use crate::search::effort::Effort;
use crate::search::member::{Answer, Member, Solution, Turn};
use crate::search::meter::Meter;
use crate::search::probe::threshold;
use crate::task::{GroundPlan, Run, State, Task};
use crate::transform::FoundPlan;

/// A round runs in one go, so its time is limited: from 3 ms to a fifth of a second.
pub const LEAST_TICKS: u64 = threshold(300_000, 3_000);
pub const MOST_TICKS: u64 = 20_000_000;

pub struct Candidate<P> {
    pub plan: P,
    pub cost: Rational,
}

pub trait Neighbourhood: Send {
    /// A plan in the form in which it is changed.
    type Plan: Send;

    /// Pays for its preparation, or saves up for its next round. Returns whether that round can run now.
    fn is_ready(&mut self, meter: &mut Meter) -> bool;

    /// See [`Member::is_at_home`].
    fn is_at_home(&self) -> bool {
        false
    }

    /// `None` if it has no form for that plan.
    fn adopt(&mut self, best: &Solution) -> Option<Self::Plan>;

    /// Whether to go on from `current`, although the race has a plan that is at least as good. If `is_news`, it has not
    /// been offered that plan before.
    fn stays_with(&mut self, current: &Candidate<Self::Plan>, best: &Solution, is_news: bool) -> bool;

    /// One round. Returns the plan to go on from, if that is to change; it may be a worse one. `record` is the least
    /// cost of any plan so far.
    fn explore(
        &mut self,
        current: Option<&Candidate<Self::Plan>>,
        record: Option<&Rational>,
    ) -> Option<Candidate<Self::Plan>>;

    /// Whether further rounds are hopeless.
    fn is_spent(&self) -> bool;

    fn publish(&self, plan: &Self::Plan) -> Option<FoundPlan>;

    /// Those of all its rounds.
    fn ticks(&self) -> u64;
}

pub struct Repair<N: Neighbourhood> {
    neighbourhood: N,
    current: Option<Candidate<N::Plan>>,
    /// The least cost of a plan that it has found or heard of.
    record: Option<Rational>,
}

impl<N: Neighbourhood> Repair<N> {
    pub fn new(neighbourhood: N) -> Self {
        Self { neighbourhood, current: None, record: None }
    }

    fn beats_record(&self, cost: &Rational) -> bool {
        self.record.as_ref().is_none_or(|record| cost < record)
    }

    fn hear(&mut self, best: &Solution) {
        let is_news = self.beats_record(&best.cost);
        if is_news {
            self.record = Some(best.cost.clone());
        }
        let stays = match &self.current {
            Some(current) => {
                current.cost < best.cost || self.neighbourhood.stays_with(current, best, is_news)
            }
            None => !is_news,
        };
        if !stays && let Some(plan) = self.neighbourhood.adopt(best) {
            self.current = Some(Candidate { plan, cost: best.cost.clone() });
        }
    }
}

impl<N: Neighbourhood> Member for Repair<N> {
    fn work(&mut self, turn: &mut Turn) -> Answer {
        if !self.neighbourhood.is_ready(turn.meter) {
            return Answer::NotYet;
        }
        let before = self.neighbourhood.ticks();
        if let Some(best) = turn.best {
            self.hear(best);
        }
        let next = self.neighbourhood.explore(self.current.as_ref(), self.record.as_ref());
        turn.meter.charge(100 + self.neighbourhood.ticks() - before);
        let mut answer = if self.neighbourhood.is_spent() { Answer::GivesUp } else { Answer::NotYet };
        if let Some(next) = next {
            if self.beats_record(&next.cost)
                && let Some(plan) = self.neighbourhood.publish(&next.plan)
            {
                self.record = Some(next.cost.clone());
                answer = Answer::Plan(plan);
            }
            self.current = Some(next);
        }
        answer
    }

    fn is_at_home(&self) -> bool {
        self.neighbourhood.is_at_home()
    }

    fn effort(&self) -> Effort {
        Effort::of_search(0, self.neighbourhood.ticks())
    }
}

/// A plan of a task with costs, as its neighbourhoods see it.
pub struct Sequence {
    /// The initial state, with the values of its `float` functions.
    pub start: State,
    pub runs: Vec<Run>,
}

impl Sequence {
    pub fn of(task: &Task, best: &Solution) -> Option<Self> {
        let plan = best.without_time()?;
        Some(Self { start: State::before(task, plan), runs: plan.runs() })
    }

    /// Other runs from the same start, if they are a plan.
    pub fn replaced_by(&self, task: &Task, runs: Vec<Run>) -> Option<Candidate<Self>> {
        let end = self.start.after(task, &runs).filter(|end| end.satisfies(&task.goal))?;
        Some(Candidate {
            plan: Self { start: self.start.clone(), runs: Run::join(runs) },
            cost: task.cost(&end),
        })
    }

    pub fn to_plan(&self, task: &Task) -> FoundPlan {
        FoundPlan::Steps(GroundPlan::sequence(&self.runs, self.start.chosen(task)))
    }
}
