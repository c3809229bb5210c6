//! Turns the rows of the roster into the runners for one task.

use std::sync::OnceLock;

use super::features::{Feature, Features, features_of};
use super::horizon::{Encoding, HorizonOptimizer, HorizonSchedule, HorizonSearch, Scope, StepSettings};
use super::member::Solution;
use super::race::{Entrant, Runner, View};
use super::repair::{Reordering, Routing, changes, mend};
use super::roster::{FOR_ANY_PLAN, FOR_BEST_PLAN, Family, Row, Setup, Subject};
use super::states::SearchContext;
use super::technique::{Technique, Techniques};
use super::tidy::straighten;
use super::variants::{Variant, Variants};
use crate::encode::occurrence::{self, OccurrenceFormula, Source};
use crate::encode::{StepEncoding, TimedEncoding};
use crate::interrupt::Interrupt;
use crate::lpsat::Options;
use crate::num::Rational;
use crate::task::{Analyses, GroundPlan, Task};
use crate::timed::{TimedPlan, TimedTask};
use crate::transform::{FoundPlan, Granularity, Timetable};

/// Making a task without time, and its analyses, takes about this for each action.
const TICKS_TO_COMPILE_AN_ACTION: u64 = 600;

/// Polishing gives each of its members this many ticks for each unit of the task's size, up to the limit.
const POLISHING_TICKS_PER_SIZE: u64 = 150;
const MOST_POLISHING_TICKS: u64 = 20_000_000;
/// With time, the occurrence formula orders actions pair by pair. With more of them, writing it takes the whole moment.
const MOST_TIMED_ACTIONS_TO_POLISH: usize = 1000;

/// Which searches may take part.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Search {
    /// All of them, in a race
    #[default]
    Auto,
    /// Those that translate to LCNF and solve it with LPSAT
    Lpsat,
    /// Those that go from state to state
    Forward,
}

/// What the user has asked of every race.
pub struct Settings {
    pub search: Search,
    pub without: Techniques,
    pub engine: Options,
    pub memory_bytes: u64,
}

pub struct Portfolio<'t> {
    variants: &'t Variants<'t>,
    settings: Settings,
    /// By variant.
    contexts: [OnceLock<Option<SearchContext<'t>>>; Variant::COUNT],
    features: OnceLock<Features>,
}

fn about_steps<'t>(
    name: &'static str,
    search: HorizonSearch<'t, impl Encoding<'t> + 't>,
    optimizes: bool,
) -> Runner<'t> {
    if optimizes {
        Runner::direct(name, 1, HorizonOptimizer::new(search, Scope::WithinCap))
    } else {
        Runner::direct(name, 1, search)
    }
}

impl<'t> Portfolio<'t> {
    pub fn new(variants: &'t Variants<'t>, settings: Settings) -> Self {
        Self { variants, settings, contexts: Default::default(), features: OnceLock::new() }
    }

    fn context(&self, variant: Variant) -> Option<&SearchContext<'t>> {
        let make = || {
            let task = self.variants.get(variant)?.0;
            let mut without = self.settings.without;
            // A stage is handed over from LPSAT to forward search, which takes both.
            if self.settings.search != Search::Auto || task.has_picked_values() {
                without |= Technique::HandOver;
            }
            Some(SearchContext::new(Analyses::new(task), without))
        };
        self.contexts[self.variants.canonical(variant) as usize].get_or_init(make).as_ref()
    }

    fn plain(&self) -> &SearchContext<'t> {
        self.context(Variant::Plain).expect("every task has a plain variant")
    }

    /// Of the race's task, or with time of its units.
    pub fn analyses(&self) -> &Analyses<'t> {
        &self.plain().analyses
    }

    pub fn task(&self) -> &'t Task {
        self.variants.task
    }

    pub fn timed(&self) -> Option<&'t TimedTask<'t>> {
        self.variants.timed()
    }

    pub fn source(&self) -> Source<'t> {
        Source::of(self.task(), self.variants.compilations)
    }

    /// For a task without time.
    pub fn task_with_costs(&self) -> &'t Task {
        self.variants.get(Variant::Costs).expect("every task has costs").0
    }

    fn features(&self) -> Features {
        *self.features.get_or_init(|| features_of(self.variants, self.analyses()))
    }

    /// Cuts the detours out of a plan of a task without time.
    pub fn straighten(&self, plan: GroundPlan) -> GroundPlan {
        straighten(self.plain(), plan)
    }

    /// The same actions at earlier times, if there are such and the metric does not gain by time. See [`Reordering::shorten`].
    pub fn shortened(&self, plan: &TimedPlan, tries_orders: bool) -> Option<TimedPlan> {
        let task = self.task();
        let gains_by_time = task.time_price.is_some_and(|price| price < 0.0);
        if self.settings.without.contains(Technique::Reordering) || gains_by_time {
            return None;
        }
        Reordering::new(self.variants.compilations?, self.settings.engine.seed).shorten(plan, tries_orders)
    }

    /// A plan with few changes from one that does not work, if there is one that a moment finds.
    pub fn mend(&self, old: &FoundPlan, interrupt: &Interrupt) -> Option<FoundPlan> {
        let distance = |new: &FoundPlan| changes(old.actions().into_iter(), new.actions().into_iter());
        let (compilations, timed_plan) = match old {
            FoundPlan::Timed(plan) => (self.variants.compilations?, plan),
            FoundPlan::Steps(plan) => {
                let plans = mend(self.task(), None, plan, self.settings.without, interrupt);
                return plans.into_iter().map(FoundPlan::Steps).min_by_key(distance);
            }
        };
        if let Some(plan) = Reordering::new(compilations, self.settings.engine.seed).reschedule(timed_plan) {
            return Some(FoundPlan::Timed(plan));
        }
        let mut best: Option<((usize, Rational), FoundPlan)> = None;
        for granularity in [Granularity::Units, Granularity::Envelopes, Granularity::Happenings] {
            let is_as_good = best.as_ref().is_some_and(|best| best.0 <= (0, timed_plan.makespan()));
            if is_as_good || granularity == Granularity::Envelopes && !compilations.has_envelopes() {
                continue;
            }
            let compilation = compilations.get(granularity);
            let moves = GroundPlan {
                steps: vec![compilation.lower(timed_plan)],
                chosen: timed_plan.chosen.clone(),
                may_wander: false,
            };
            for plan in mend(&compilation.task, Some(compilation), &moves, self.settings.without, interrupt) {
                let Some(plan) = Timetable::schedule(compilation, plan) else { continue };
                let (makespan, plan) = (plan.makespan(), FoundPlan::Timed(plan));
                let rank = (distance(&plan), makespan);
                if best.as_ref().is_none_or(|best| rank < best.0) {
                    best = Some((rank, plan));
                }
            }
        }
        best.map(|best| best.1)
    }

    pub fn for_any_plan(&self) -> Vec<Runner<'_>> {
        self.runners(FOR_ANY_PLAN.iter(), None)
    }

    pub fn for_best_plan(&self, first: &Solution) -> Vec<Runner<'_>> {
        self.runners(FOR_BEST_PLAN.iter(), Some(first))
    }

    /// Whether the members that polish would find the task to be their kind: a schedule, an assignment, or routes.
    /// It is asked after each first plan, so the cheap reasons against come before the looks at the task.
    pub fn is_worth_polishing(&self) -> bool {
        let (task, features) = (self.task(), self.features());
        let takes_part = |technique| {
            FOR_BEST_PLAN
                .iter()
                .any(|row| row.technique == Some(technique) && self.reason_to_sit_out(row).is_none())
        };
        let has_time = features.contains(Feature::Time);
        let is_small = !has_time || task.actions.len() <= MOST_TIMED_ACTIONS_TO_POLISH;
        // Where only the makespan counts and no window binds, reordering has had its moment already.
        let routes_matter =
            !has_time || !features.is_disjoint(Feature::TimedLiterals | Feature::MetricOfState);
        let bounded = occurrence::Settings { needs_bounds: true, ..Default::default() };
        is_small
            && takes_part(Technique::Occurrences)
            && OccurrenceFormula::look(self.source(), bounded).is_ok()
            || routes_matter && takes_part(Technique::Routes) && Routing::suits(task, self.timed())
    }

    pub fn for_polishing(&self, first: &Solution) -> Vec<Runner<'_>> {
        let by_size = (POLISHING_TICKS_PER_SIZE * self.task().size()).min(MOST_POLISHING_TICKS);
        let mut runners = Vec::new();
        for row in FOR_BEST_PLAN {
            let Some(least_ticks) = row.polishes_for else { continue };
            let own = self.runners(std::iter::once(row), Some(first));
            runners.extend(own.into_iter().map(|runner| runner.within(by_size.max(least_ticks))));
        }
        runners
    }

    /// The one runner for a question about steps or time points. If `optimizes`, the task must have its metric.
    pub fn for_steps(&self, settings: StepSettings, optimizes: bool) -> Runner<'t> {
        let name = match settings.schedule {
            _ if self.variants.compilations.is_some() => "time points",
            _ if optimizes => "branch and bound",
            HorizonSchedule::Sequential => "shortest",
            HorizonSchedule::B => "algorithm B",
            HorizonSchedule::C => "algorithm C",
        };
        match self.variants.compilations {
            None => about_steps(
                name,
                HorizonSearch::<StepEncoding>::new((), self.analyses().clone(), settings),
                optimizes,
            ),
            Some(compilations) => {
                let snaps = compilations.snaps();
                let settings =
                    StepSettings { memory_bytes: self.settings.memory_bytes, gives_up: true, ..settings };
                about_steps(
                    name,
                    HorizonSearch::<TimedEncoding>::new(snaps, Analyses::new(&snaps.task), settings),
                    optimizes,
                )
            }
        }
    }

    fn runners(&self, rows: impl Iterator<Item = &'static Row>, first: Option<&Solution>) -> Vec<Runner<'_>> {
        let features = self.features();
        let compiling_ticks = if features.contains(Feature::Time) {
            TICKS_TO_COMPILE_AN_ACTION * self.variants.task.actions.len() as u64
        } else {
            0
        };
        let mut runners = Vec::new();
        for row in rows.filter(|row| self.is_meant_for_the_task(row)) {
            if let Some(reason) = self.reason_to_sit_out(row) {
                tracing::info!("{} sits out: {reason}", row.name);
                continue;
            }
            let variant = self.variant_for(row.subject, first);
            let runner = Runner::new(row.name, (row.share)(features), move || self.enter(row, variant));
            runners.push(runner.boosted(row.boost).entering_after((row.delay)(features) * compiling_ticks));
        }
        runners
    }

    /// Nobody needs to be told that the members for tasks with time sit out of one without, or the other way round.
    fn is_meant_for_the_task(&self, row: &Row) -> bool {
        if self.features().contains(Feature::Time) {
            !row.excludes.contains(Feature::Time)
        } else {
            !row.needs_time()
        }
    }

    fn reason_to_sit_out(&self, row: &Row) -> Option<String> {
        let features = self.features();
        let mut needs = row.needs;
        if features.contains(Feature::Time)
            && matches!(row.subject, Subject::Variant(Variant::Plain | Variant::Linear))
        {
            needs |= Feature::UnitsMaySuffice;
        }
        if let Some(lacking) = (needs - features).iter().next() {
            return Some(format!("it needs {}", lacking.in_words()));
        } else if let Some(excluded) = (row.excludes & features).iter().next() {
            return Some(format!("the task has {}", excluded.in_words()));
        } else if row.technique.is_some_and(|technique| self.settings.without.contains(technique)) {
            return Some("--without names it".into());
        }
        // Forward search cannot try every value, so LPSAT takes part in such tasks whatever was asked.
        let needs_lpsat = features.contains(Feature::Floats)
            || row.subject == Subject::Own && features.contains(Feature::ValuesInTime);
        match (row.family, self.settings.search) {
            (Family::Lpsat, Search::Forward) if !needs_lpsat => Some("--search is forward".into()),
            (Family::Forward, Search::Lpsat) => Some("--search is lpsat".into()),
            (Family::LpsatAlone, Search::Auto | Search::Forward) if !needs_lpsat => {
                Some("forward search does its work".into())
            }
            _ => None,
        }
    }

    /// `None` for the race's task itself.
    fn variant_for(&self, subject: Subject, first: Option<&Solution>) -> Option<Variant> {
        let of_first_plan = || match (self.variants.compilations, first.map(|first| &first.plan)) {
            (Some(compilations), Some(FoundPlan::Timed(plan))) => compilations.granularity_of(plan),
            _ => Granularity::Units,
        };
        match subject {
            Subject::Own => None,
            Subject::Variant(variant) => Some(variant),
            Subject::OfFirstPlanWithOverlap
                if of_first_plan() == Granularity::Units && self.features().contains(Feature::Envelopes) =>
            {
                Some(Variant::Envelopes)
            }
            Subject::OfFirstPlan | Subject::OfFirstPlanWithOverlap => Some(Variant::of(of_first_plan())),
        }
    }

    fn enter(&self, row: &Row, variant: Option<Variant>) -> Option<Entrant<'_>> {
        let own = variant.unwrap_or(Variant::Plain);
        let Some(context) = self.context(own) else {
            tracing::info!(
                "{} sits out: a term that is not linear decides an effect, a rule or the metric",
                row.name
            );
            return None;
        };
        if row.family == Family::Forward && context.analyses.task.has_picked_values() {
            tracing::info!("{} sits out: the task has {}", row.name, Feature::Floats.in_words());
            return None;
        }
        let compilations = self.variants.compilations.map(|all| (all, all.get(own.granularity())));
        let setup = Setup {
            context,
            compilations,
            engine: self.settings.engine.clone(),
            memory_bytes: self.memory_for(row),
        };
        let view = if variant.is_some() { self.variants.get(own)?.1 } else { View::default() };
        let mut entrant = Entrant::new((row.construct)(setup)?, view);
        // A search that ignores time may meet goals together that no timing would allow.
        let heeds_time = row.needs_time() || !self.features().contains(Feature::TimedLiterals);
        entrant.shows_states |= compilations.is_some()
            && heeds_time
            && !matches!(own, Variant::Linear | Variant::LinearCosts | Variant::Costs);
        // Actions cannot be taken out of a plan once it has its times.
        if compilations.is_some() && !matches!(own, Variant::Costs | Variant::LinearCosts) {
            entrant.lift = Box::new(|view, plan| view.lift_tidied(context, plan));
        }
        Some(entrant)
    }

    /// With one family of searches alone, there is more for each. With time there are twice as many members.
    fn memory_for(&self, row: &Row) -> usize {
        let features = self.features();
        let has_both_families = self.settings.search == Search::Auto && !features.contains(Feature::Floats);
        let eighths = if has_both_families { row.memory } else { (2 * row.memory).min(row.memory + 1) };
        let parts = if features.contains(Feature::Time) { 16 } else { 8 };
        usize::try_from(self.settings.memory_bytes / parts * eighths).unwrap_or(usize::MAX)
    }
}
