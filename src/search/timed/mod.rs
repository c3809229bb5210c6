//! Who races for a plan with time.

mod adapters;
mod draft;
mod points;
mod rescheduler;
mod zone;
mod zones;

use std::sync::OnceLock;

use adapters::{Deferred, Scheduled};
pub use points::Aim;
use points::PointSearch;
use rescheduler::Rescheduler;
use zones::ZoneSearch;

use super::portfolio::{Portfolio, Search};
use super::race::Runner;
use super::states::{ForwardSearch, Style};
use super::technique::{Technique, Techniques};
use crate::lpsat::Options;
use crate::semantics::Semantics;
use crate::task::Analyses;
use crate::timed::{Compilations, Granularity, TimedPlan, Timetable};

/// Making a task without time, and its analyses, takes about this for each action.
const TICKS_PER_ACTION: u64 = 600;

pub struct TimedPortfolio<'t> {
    compilations: &'t Compilations<'t>,
    /// By granularity.
    portfolios: [OnceLock<Portfolio<'t>>; 3],
    search: Search,
    without: Techniques,
    engine: Options,
    memory_bytes: u64,
}

impl<'t> TimedPortfolio<'t> {
    pub fn new(
        compilations: &'t Compilations<'t>,
        search: Search,
        without: Techniques,
        engine: Options,
        memory_bytes: u64,
    ) -> Self {
        Self { compilations, portfolios: Default::default(), search, without, engine, memory_bytes }
    }

    fn portfolio(&self, granularity: Granularity) -> &Portfolio<'t> {
        self.portfolios[granularity as usize].get_or_init(|| {
            let task = &self.compilations.get(granularity).task;
            // Steps would not keep what lies behind derived facts from changing.
            let search = if task.derivation.is_empty() { self.search } else { Search::Forward };
            Portfolio::new(
                Analyses::new(task),
                search,
                self.without,
                self.engine.clone(),
                self.memory_bytes / 2,
            )
        })
    }

    fn cost_of_compiling(&self) -> u64 {
        TICKS_PER_ACTION * self.compilations.timed.task.actions.len() as u64
    }

    /// A forward search beside a timetable, which begins once it has saved up `delay`.
    fn paced(&self, granularity: Granularity, style: Style, delay: u64, share: u64) -> Runner<'_> {
        let name = ["units in time", "envelopes in time", "happenings in time"][granularity as usize];
        let member = Deferred::new(name, delay, move || {
            let (compilation, portfolio) = (self.compilations.get(granularity), self.portfolio(granularity));
            if compilation.task.has_picked_values() {
                return None;
            }
            let timetable = Timetable::new(compilation, compilation.task.initial.clone());
            let search = ForwardSearch::new(&portfolio.context, style, portfolio.eighths(1)).paced(timetable);
            Some(Scheduled::new(Box::new(search), compilation, None))
        });
        Runner::new(member, share)
    }

    /// LPSAT on time points, if the task can be a formula.
    pub fn by_points(&self, aim: Aim, share: u64) -> Option<Runner<'_>> {
        let timed = self.compilations.timed;
        let member = Deferred::new(PointSearch::NAME, 2 * self.cost_of_compiling(), move || {
            Some(PointSearch::new(self.compilations.snaps(), aim, &self.engine, self.memory_bytes / 2))
        });
        let can_encode = timed.task.derivation.terms.is_empty() && timed.obstacle_to_encoding().is_none();
        let is_wanted = self.search != Search::Forward || timed.needs_formula();
        (can_encode && is_wanted).then(|| Runner::new(member, share))
    }

    /// Only the time points and the zone search can prove that there is no plan.
    pub fn for_any_plan(&self) -> Vec<Runner<'_>> {
        let (timed, units) = (self.compilations.timed, self.compilations.get(Granularity::Units));
        let (has_envelopes, has_events) = (self.compilations.has_envelopes(), !timed.events.is_empty());
        let (portfolio, mut runners) = (self.portfolio(Granularity::Units), Vec::new());
        let units_may_do = !has_envelopes
            || portfolio.context.analyses.reachable(Semantics::Sequential).admits(&units.task.goal);
        if units_may_do
            && (timed.task.derivation.is_empty()
                || self.search != Search::Lpsat && !units.task.has_picked_values())
        {
            for runner in portfolio.for_any_plan() {
                runners.push(runner.map(|member| Scheduled::new(member, units, Some(portfolio))));
            }
        }
        if self.search != Search::Lpsat {
            let delay = if units_may_do { self.cost_of_compiling() } else { 0 };
            for (style, technique) in [(Style::Greedy, Technique::Greedy), (Style::Width, Technique::Width)] {
                let mut add = |is_wanted: bool, granularity, delay, share| {
                    runners.extend(
                        (is_wanted && !self.without.contains(technique))
                            .then(|| self.paced(granularity, style, delay, share)),
                    );
                };
                add(units_may_do && has_events, Granularity::Units, 0, 12);
                add(has_envelopes, Granularity::Envelopes, delay, 12);
                add(style == Style::Greedy, Granularity::Happenings, 3 * self.cost_of_compiling(), 1);
            }
        }
        if self.search != Search::Lpsat && units_may_do && has_events && !units.task.has_picked_values() {
            // Its restarts try the goals in other orders, which is what deadlines ask for.
            let restarts = Deferred::new(Rescheduler::NAME, 4 * self.cost_of_compiling(), move || {
                Some(Rescheduler::new(&portfolio.context, units, Vec::new(), self.engine.seed))
            });
            runners.push(Runner::new(restarts, 16));
        }
        runners.extend(self.by_points(Aim::AnyPlan, if has_envelopes || has_events { 3 } else { 1 }));
        let zones = Deferred::new(ZoneSearch::NAME, self.cost_of_compiling(), move || {
            ZoneSearch::new(timed, self.memory_bytes / 8)
        });
        runners.extend((!self.without.contains(Technique::Exhaustive)).then(|| Runner::new(zones, 1)));
        runners
    }

    /// They offer plans, of which the referee keeps those that are better.
    pub fn for_best_plan(&self, first: &TimedPlan) -> Vec<Runner<'_>> {
        let mut runners = Vec::new();
        let granularity = first.origin.as_ref().map_or(Granularity::Envelopes, |origin| origin.0);
        // Where units will do, overlap may still be faster.
        let finer = (granularity == Granularity::Units && self.compilations.has_envelopes())
            .then_some(Granularity::Envelopes);
        for (granularity, seed) in [(granularity, 0), (finer.unwrap_or(granularity), 1)] {
            let compilation = self.compilations.get(granularity);
            if self.search == Search::Lpsat || compilation.task.has_picked_values() {
                continue;
            }
            let plan = first
                .origin
                .as_ref()
                .filter(|origin| origin.0 == granularity)
                .map(|origin| origin.1.runs())
                .unwrap_or_default();
            let rescheduler = Rescheduler::new(
                &self.portfolio(granularity).context,
                compilation,
                plan,
                self.engine.seed.wrapping_mul(2).wrapping_add(seed),
            );
            runners.push(Runner::new(rescheduler, 8));
        }
        let points = 2 * first.entries.len() + self.compilations.timed.events.len();
        runners.extend(self.by_points(Aim::Better { points }, 1));
        runners
    }
}
