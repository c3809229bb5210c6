//! Shortens a plan with time by reordering the actions that share a machine or a pool. The actions stay the same.
//!
//! A schedule is a key for each action. Each try moves a few keys, or shakes those of a stretch of time, schedules the
//! actions in that order, and is kept if it is not much longer.

mod project;
mod serial;

use project::Project;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serial::Timing;

use super::driver::{Candidate, LEAST_TICKS, Neighbourhood};
use crate::num::Rational;
use crate::search::member::Solution;
use crate::search::meter::Meter;
use crate::search::probe::threshold;
use crate::timed::{Borrowing, TimedAction, TimedPlan};
use crate::transform::{Compilations, FoundPlan, Granularity};

/// A plan that is about to be printed gets so many tries, within so many ticks.
const TRIES_BEFORE_PRINTING: usize = 40;
const TICKS_BEFORE_PRINTING: u64 = 1_000_000;
/// The search gives up after so many tries without a shorter schedule, for each action.
const FRUITLESS_TRIES_PER_ACTION: usize = threshold(500, 20) as usize;
/// A try may be longer than the best by up to this part.
const TOLERANCE: f64 = 0.015;
const MOST_MOVED: usize = 3;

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
    borrowing: Borrowing,
    search: Option<Search>,
    random: Xoshiro256PlusPlus,
    ticks: u64,
}

impl<'t> Reordering<'t> {
    pub fn new(compilations: &'t Compilations<'t>, seed: u64) -> Self {
        let borrowing = Borrowing::of(compilations.timed.task);
        Self { compilations, borrowing, search: None, random: SeedableRng::seed_from_u64(seed), ticks: 0 }
    }

    /// The plan after a moment of reordering, if that is shorter.
    pub fn shorten(mut self, plan: &TimedPlan) -> Option<TimedPlan> {
        self.begin_with(plan);
        let mut search = self.search.take()?;
        for _ in 0..TRIES_BEFORE_PRINTING {
            if self.ticks < TICKS_BEFORE_PRINTING {
                self.try_once(&mut search);
            }
        }
        self.timetable(&search).map(|timed| timed.0).filter(|shorter| shorter.makespan() < plan.makespan())
    }

    fn begin_with(&mut self, plan: &TimedPlan) {
        let mut entries = plan.entries.clone();
        entries.sort_by(|one, other| one.start.cmp(&other.start));
        self.ticks += 300 * entries.len() as u64;
        self.search = Project::new(self.compilations.timed, &self.borrowing, &entries).map(|project| {
            let starts = [(0..entries.len() as i64).collect(), project.by_tails()];
            let timings = starts.map(|keys: Vec<i64>| project.justified(&keys, &mut self.ticks));
            let best = timings.into_iter().min_by_key(rank).expect("there are two");
            Search { entries, plan: plan.clone(), project, current: best.clone(), best, fruitless_tries: 0 }
        });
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

    /// The best schedule with its separations, and its cost. `None` if it is no shorter than the plan, or has no room for those.
    fn timetable(&mut self, search: &Search) -> Option<(TimedPlan, Rational)> {
        let time = |units: i64| Rational::from(units) * &search.project.unit;
        if search.best.lateness > 0 || time(search.best.makespan) >= search.plan.makespan() {
            return None;
        }
        let moved =
            |(entry, &start): (&TimedAction, &i64)| TimedAction { start: time(start), ..entry.clone() };
        let entries = search.entries.iter().zip(&search.best.starts).map(moved).collect();
        // Only a pool lets actions that mention it overlap.
        let has_pool = search.project.capacities.iter().any(|&capacity| capacity > 1);
        let coarsest = if has_pool { Granularity::Happenings } else { Granularity::Envelopes };
        self.ticks += 300 * search.entries.len() as u64;
        self.compilations.get(coarsest).retime(&TimedPlan {
            entries,
            sequence: None,
            chosen: search.plan.chosen.clone(),
        })
    }
}

impl Neighbourhood for Reordering<'_> {
    type Plan = TimedPlan;

    fn is_ready(&mut self, _: &mut Meter) -> bool {
        true
    }

    fn adopt(&mut self, best: &Solution) -> Option<TimedPlan> {
        let FoundPlan::Timed(plan) = &best.plan else { return None };
        let fruitless_tries = self.search.as_ref().map_or(0, |search| search.fruitless_tries);
        self.begin_with(plan);
        if let Some(search) = &mut self.search {
            search.fruitless_tries = fruitless_tries;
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
        let timed = if has_improved { self.timetable(&search) } else { None };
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
