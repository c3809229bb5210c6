//! Shortens a plan with time by reordering the actions that share a machine or a pool. The actions stay the same.
//!
//! A schedule is a key for each action. Each try moves a few keys, or shakes those of a stretch of time, schedules the
//! actions in that order, and is kept if it is not much longer.

mod project;
mod serial;

use project::Project;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serial::{Pass, Timing};

use super::driver::{Candidate, LEAST_TICKS, Neighbourhood};
use crate::num::Rational;
use crate::search::member::Solution;
use crate::search::meter::Meter;
use crate::search::probe::threshold;
use crate::timed::{TimedAction, TimedPlan};
use crate::transform::{Compilations, FoundPlan, Granularity};

/// A plan that is about to be printed gets so many tries, within so many ticks.
const TRIES_BEFORE_PRINTING: usize = 40;
const TICKS_BEFORE_PRINTING: u64 = 1_000_000;
/// The search gives up after so many tries without a shorter schedule, for each action.
const FRUITLESS_TRIES_PER_ACTION: usize = threshold(500, 20) as usize;
/// A try may be longer than the best by up to this part.
const TOLERANCE: f64 = 0.015;
/// A try shifts the keys of at most so many single actions.
const MOST_MOVED: usize = 3;
/// In rescheduling, it is as bad for all actions to overtake others as for the makespan to grow by this part.
const PRICE_OF_OVERTAKING: f64 = 0.2;
const RESCHEDULING_TRIES_PER_ACTION: usize = 200;
const MOST_RESCHEDULING_TICKS: u64 = 40_000_000;
/// For each action: the ticks of reading a plan as a project, and of giving a schedule its exact times.
const TICKS_TO_READ: u64 = 300;
const TICKS_TO_RETIME: u64 = 600;

/// The search for a better order of one plan's actions.
struct Search {
    entries: Vec<TimedAction>,
    plan: TimedPlan,
    project: Project,
    current: Timing,
    best: Timing,
    fruitless_tries: usize,
}

fn rank(timing: &Timing) -> (i64, i64) {
    (timing.lateness, timing.makespan)
}

pub struct Reordering<'t> {
    compilations: &'t Compilations<'t>,
    search: Option<Search>,
    random: Xoshiro256PlusPlus,
    ticks: u64,
}

impl<'t> Reordering<'t> {
    pub fn new(compilations: &'t Compilations<'t>, seed: u64) -> Self {
        Self { compilations, search: None, random: SeedableRng::seed_from_u64(seed), ticks: 0 }
    }

    /// The plan with no action later than it has to be, after a moment of reordering if `tries_orders`. `None` if that
    /// gains nothing.
    pub fn shorten(mut self, plan: &TimedPlan, tries_orders: bool) -> Option<TimedPlan> {
        let mut search = self.search_for(plan)?;
        if tries_orders {
            self.try_tails(&mut search);
            for _ in 0..TRIES_BEFORE_PRINTING {
                if self.ticks < TICKS_BEFORE_PRINTING {
                    self.try_once(&mut search);
                }
            }
        }
        let lateness = |plan: &TimedPlan| {
            (plan.makespan(), plan.entries.iter().map(|entry| entry.start.clone()).sum::<Rational>())
        };
        self.timetable(&search).map(|timed| timed.0).filter(|shorter| lateness(shorter) < lateness(plan))
    }

    /// The same actions at times that work, after windows or durations have changed. It weighs the makespan against
    /// the actions that overtake others.
    pub fn reschedule(mut self, plan: &TimedPlan) -> Option<TimedPlan> {
        let mut search = self.search_for(plan)?;
        let price = (search.best.makespan as f64 * PRICE_OF_OVERTAKING / search.entries.len() as f64) as i64;
        let project = &search.project;
        let score =
            |timing: &Timing| (timing.lateness, timing.makespan + price * project.overtakers(timing) as i64);
        let (mut keys, mut best) = (search.best.starts.clone(), score(&search.best));
        let reach = 2 * project.jobs.iter().map(|job| job.duration).max()?;
        for _ in 0..RESCHEDULING_TRIES_PER_ACTION * keys.len() {
            let mut moved = keys.clone();
            for _ in 0..self.random.random_range(1..=MOST_MOVED) {
                moved[self.random.random_range(0..keys.len())] += self.random.random_range(-reach..=reach);
            }
            let timing = project.schedule(Pass::Forward, &moved, &mut self.ticks);
            if score(&timing) <= best {
                (keys, best) = (timing.starts.clone(), score(&timing));
                search.best = timing;
            } else if self.ticks > MOST_RESCHEDULING_TICKS {
                break;
            }
        }
        self.timetable(&search).map(|timed| timed.0)
    }

    /// It begins with the actions in their order, each as early as it can be.
    fn search_for(&mut self, plan: &TimedPlan) -> Option<Search> {
        let (timed, mut entries) = (self.compilations.timed, plan.entries.clone());
        entries.sort_by(|one, other| one.start.cmp(&other.start));
        let length = |entry: &TimedAction| {
            timed.task.action(entry.occurrence.action).durative.as_ref()?.length.clone()
        };
        let durations: Vec<_> =
            entries.iter().map(|entry| length(entry).unwrap_or_else(|| entry.duration.clone())).collect();
        self.ticks += TICKS_TO_READ * entries.len() as u64;
        let project = Project::new(timed, &entries, &durations)?;
        for (entry, duration) in entries.iter_mut().zip(durations) {
            entry.duration = duration;
        }
        let best = project.schedule(Pass::Forward, &Vec::from_iter(0..entries.len() as i64), &mut self.ticks);
        Some(Search { entries, plan: plan.clone(), project, current: best.clone(), best, fruitless_tries: 0 })
    }

    /// Tries the present order again, and that which puts first the actions with the most work after them.
    fn try_tails(&mut self, search: &mut Search) {
        for keys in [search.best.starts.clone(), search.project.by_tails()] {
            let timing = search.project.justified(&keys, &mut self.ticks);
            if rank(&timing) < rank(&search.best) {
                (search.current, search.best) = (timing.clone(), timing);
            }
        }
    }

    /// Returns whether the best schedule has improved.
    fn try_once(&mut self, search: &mut Search) -> bool {
        let (mut keys, span, random) =
            (search.current.starts.clone(), search.current.makespan.max(1), &mut self.random);
        let reach = 1 + (span as f64 * random.random::<f64>().powi(2) / 2.0) as i64;
        if random.random_bool(0.5) {
            for _ in 0..random.random_range(1..=MOST_MOVED) {
                let job = random.random_range(0..keys.len());
                keys[job] += random.random_range(-reach..=reach);
            }
        } else {
            let middle = random.random_range(0..span);
            for key in keys.iter_mut().filter(|key| (**key - middle).abs() <= reach / 2) {
                *key += random.random_range(-reach / 2..=reach / 2);
            }
        }
        let timing = search.project.justified(&keys, &mut self.ticks);
        let tolerated =
            search.best.makespan + (span as f64 * TOLERANCE * random.random::<f64>().powi(3)) as i64;
        let is_best = rank(&timing) < rank(&search.best);
        search.fruitless_tries = if is_best { 0 } else { search.fruitless_tries + 1 };
        if is_best {
            search.best = timing.clone();
        }
        if rank(&timing) <= rank(&search.current).max((search.best.lateness, tolerated)) {
            search.current = timing;
        }
        is_best
    }

    /// The best schedule with its exact separations, and its cost, unless there is no room for those.
    fn timetable(&mut self, search: &Search) -> Option<(TimedPlan, Rational)> {
        if search.best.lateness > 0 {
            return None;
        }
        let time = |units: i64| Rational::from(units) * &search.project.unit;
        let moved =
            |(entry, &start): (&TimedAction, &i64)| TimedAction { start: time(start), ..entry.clone() };
        let entries = search.entries.iter().zip(&search.best.starts).map(moved).collect();
        let rough = TimedPlan { entries, sequence: None, chosen: search.plan.chosen.clone() };
        self.ticks += TICKS_TO_RETIME * search.entries.len() as u64;
        // Units cannot overlap if they mention the same thing, but their compilation is there already.
        let retimed = |granularity| self.compilations.get(granularity).retime(&rough);
        retimed(Granularity::Units)
            .filter(|timed| timed.0.makespan() <= rough.makespan())
            .or_else(|| retimed(Granularity::Happenings))
    }
}

impl Neighbourhood for Reordering<'_> {
    type Plan = TimedPlan;

    fn is_ready(&mut self, _: &mut Meter) -> bool {
        true
    }

    fn adopt(&mut self, best: &Solution) -> Option<TimedPlan> {
        let FoundPlan::Timed(plan) = &best.plan else { return None };
        let fruitless_tries = self.search.take().map_or(0, |search| search.fruitless_tries);
        if let Some(mut search) = self.search_for(plan) {
            self.try_tails(&mut search);
            self.search = Some(Search { fruitless_tries, ..search });
        }
        Some(plan.clone())
    }

    fn stays_with(&mut self, _: &Candidate<TimedPlan>, _: &Solution, is_news: bool) -> bool {
        !is_news
    }

    fn explore(
        &mut self,
        current: Option<&Candidate<TimedPlan>>,
        _: Option<&Rational>,
    ) -> Option<Candidate<TimedPlan>> {
        let (mut search, end) = (self.search.take()?, self.ticks + LEAST_TICKS);
        let mut has_improved = search.fruitless_tries == 0;
        while self.ticks < end {
            has_improved |= self.try_once(&mut search);
        }
        let is_shorter = Rational::from(search.best.makespan - search.project.padding) * &search.project.unit
            < search.plan.makespan();
        let timed = if has_improved && is_shorter { self.timetable(&search) } else { None };
        self.search = Some(search);
        timed
            .map(|(plan, cost)| Candidate { plan, cost })
            .filter(|next| current.is_none_or(|current| next.cost < current.cost))
    }

    fn is_spent(&self) -> bool {
        self.search
            .as_ref()
            .is_none_or(|search| search.fruitless_tries > FRUITLESS_TRIES_PER_ACTION * search.entries.len())
    }

    fn publish(&self, plan: &TimedPlan) -> Option<FoundPlan> {
        Some(FoundPlan::Timed(plan.clone()))
    }

    fn ticks(&self) -> u64 {
        self.ticks
    }
}
