//! Who races for what: one row for each member, with what it needs, what it gets, and how it is made.
//!
//! Shares of time were tuned on the competitions' tasks. Rows that tie on the clock go in the order of the table.

use enumset::enum_set;

use super::counting::{CountingBound, Refutation};
use super::earliest::EarliestEnd;
use super::features::{Feature, Features};
use super::horizon::{HorizonOptimizer, HorizonSearch, Scope, StepSettings};
use super::member::Member;
use super::occurrences::{OccurrenceSearch, Reach, Resolving};
use super::patterns::{Afresh, Approach, PatternSearch};
use super::range::RangeCheck;
use super::repair::{PartRepair, PartSolver, Reordering, Repair, Rescheduling, Routing, Straightening};
use super::states::{AStar, Blind, ForwardSearch, LandmarkCut, Restarts, SearchContext, Style, ZoneSearch};
use super::technique::Technique;
use super::variants::Variant;
use crate::encode::occurrence::Source;
use crate::encode::{StepEncoding, TimedEncoding};
use crate::lpsat::Options;
use crate::semantics::Semantics;
use crate::task::{Analyses, Task};
use crate::transform::{Compilation, Compilations, Timetable};

/// Stages that keep reaching goals mostly go on to win, which is not true of the forward searches; and what has
/// just found a better plan is the likeliest to find the next.
const BOOST: u64 = 4;
/// A member for one kind of task has a small share until it has found the task to be of that kind.
const AT_HOME: u64 = 12;

/// However small a formula is, the engine needs about this long to learn what makes a solution good.
const TICKS_TO_LEARN: u64 = 1_200_000;

/// Which values of `--search` admit a member.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Family {
    Lpsat,
    /// It stands in for the forward searches where those are left out.
    LpsatAlone,
    Forward,
    Any,
}

/// The task that a member is given.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    /// The race's own task, with time or without.
    Own,
    Variant(Variant),
    /// The coarsest compilation that has the moves of the first plan.
    OfFirstPlan,
    /// The same, but envelopes in place of units: even where units will do, overlap may be faster.
    OfFirstPlanWithOverlap,
}

/// What a member is made from.
pub struct Setup<'m, 't> {
    /// Of its task without time. For [`Subject::Own`] with time that is the units.
    pub context: &'m SearchContext<'t>,
    /// With time: all compilations, and the one that is its task.
    pub compilations: Option<(&'t Compilations<'t>, &'t Compilation<'t>)>,
    pub engine: Options,
    pub memory_bytes: usize,
}

type Constructor = for<'m, 't> fn(Setup<'m, 't>) -> Option<Box<dyn Member + 'm>>;

pub struct Row {
    pub name: &'static str,
    pub family: Family,
    /// Its name for `--without`.
    pub technique: Option<Technique>,
    pub subject: Subject,
    /// The task must have all of these features, and none of those.
    pub needs: Features,
    pub excludes: Features,
    /// Its share of the time, and the factor on that while it makes progress.
    pub share: fn(Features) -> u64,
    pub boost: u64,
    /// In eighths of the memory. A member with 0 keeps within a small bound of its own.
    pub memory: u64,
    /// It enters after so many times what it takes to compile time away, so that an easy task never pays for it.
    pub delay: fn(Features) -> u64,
    /// If it gets a moment to improve a first plan, in a task that is its kind: the least ticks of that moment.
    pub polishes_for: Option<u64>,
    pub construct: Constructor,
}

impl Row {
    pub fn needs_time(&self) -> bool {
        !self.needs.is_disjoint(Feature::Time | Feature::TimedLiterals | Feature::Envelopes)
    }
}

/// What the rows leave unsaid.
const ROW: Row = Row {
    name: "",
    family: Family::Any,
    technique: None,
    subject: Subject::Variant(Variant::Plain),
    needs: Features::empty(),
    excludes: Features::empty(),
    share: |_| 1,
    boost: 1,
    memory: 0,
    delay: |_| 0,
    polishes_for: None,
    construct: |_| None,
};
/// A pattern takes each change of a fact for the effect of an action.
const BY_PATTERNS: Row = Row {
    family: Family::Lpsat,
    subject: Subject::Variant(Variant::Linear),
    excludes: enum_set!(Feature::Rules),
    ..ROW
};
/// A step of units would not keep what lies behind a derived fact from changing.
const BY_STEPS: Row = Row { excludes: enum_set!(Feature::RulesWithTime), ..BY_PATTERNS };
/// A search beside a timetable leads where deadlines or overlap defeat those that ignore time.
const IN_TIME: Row = Row { family: Family::Forward, share: |_| 12, memory: 1, ..ROW };
const UNITS_IN_TIME: Row = Row {
    name: "units in time",
    needs: enum_set!(Feature::TimedLiterals | Feature::UnitsMaySuffice),
    ..IN_TIME
};
const ENVELOPES_IN_TIME: Row = Row {
    name: "envelopes in time",
    subject: Subject::Variant(Variant::Envelopes),
    needs: enum_set!(Feature::Envelopes),
    delay: |features| u64::from(features.contains(Feature::UnitsMaySuffice)),
    ..IN_TIME
};
const WITH_TIME: Row = Row { subject: Subject::Own, needs: enum_set!(Feature::Time), ..ROW };
const TIME_POINTS: Row = Row {
    name: "time points",
    family: Family::Lpsat,
    excludes: enum_set!(Feature::NoFormula),
    memory: 8,
    delay: |_| 2,
    ..WITH_TIME
};
const WITH_COSTS: Row = Row {
    family: Family::Forward,
    subject: Subject::Variant(Variant::Costs),
    excludes: enum_set!(Feature::Time),
    ..ROW
};
const WITH_LINEAR_COSTS: Row = Row { subject: Subject::Variant(Variant::LinearCosts), ..WITH_COSTS };
const RUIN_AND_REPAIR: Row =
    Row { name: "ruin and repair", family: Family::Forward, share: |_| 8, ..WITH_TIME };

/// It leaves at once unless each action has a bound. Where each has, it mostly wins.
const OCCURRENCES: Row = Row {
    name: "occurrences",
    family: Family::Lpsat,
    technique: Some(Technique::Occurrences),
    subject: Subject::Own,
    excludes: enum_set!(Feature::Rules | Feature::Terms | Feature::ValuesInTime),
    boost: AT_HOME,
    ..ROW
};

pub const ROUTES_NAME: &str = "routes";
/// It leaves at once unless vehicles do all the work.
const ROUTES: Row = Row {
    name: ROUTES_NAME,
    family: Family::Forward,
    technique: Some(Technique::Routes),
    subject: Subject::Own,
    excludes: enum_set!(Feature::Rules | Feature::Terms | Feature::Floats),
    boost: AT_HOME,
    construct: |setup| routes(setup, 0),
    ..ROW
};

/// Patterns do best where there are numbers to roll, and steps and forward search where there are none.
fn by_fluents(features: Features, with: u64, without: u64) -> u64 {
    if features.contains(Feature::Fluents) { with } else { without }
}

/// With time, the first nine plan with units, and their plans are scheduled afterwards.
pub const FOR_ANY_PLAN: &[Row] = &[
    Row {
        name: "goals in stages",
        share: |features| by_fluents(features, 8, 6),
        boost: BOOST,
        construct: |setup| patterns(setup, Approach::Staged),
        ..BY_PATTERNS
    },
    Row {
        name: "widening patterns",
        share: |features| by_fluents(features, 3, 1),
        construct: |setup| patterns(setup, Approach::Widening),
        ..BY_PATTERNS
    },
    Row {
        name: "plain patterns",
        share: |features| by_fluents(features, 3, 1),
        construct: |setup| patterns(setup, Approach::Plain),
        ..BY_PATTERNS
    },
    Row {
        name: "algorithm C",
        share: |features| by_fluents(features, 2, 5),
        memory: 2,
        construct: |setup| {
            boxed(steps(&setup, StepSettings::fastest(setup.memory_bytes as u64, setup.engine.clone())))
        },
        ..BY_STEPS
    },
    // It is there for completeness, and seldom wins.
    Row {
        name: "shortest",
        memory: 1,
        construct: |setup| boxed(steps(&setup, one_by_one(&setup))),
        ..BY_STEPS
    },
    Row {
        name: "greedy search",
        family: Family::Forward,
        technique: Some(Technique::Greedy),
        share: |features| by_fluents(features, 5, 8),
        memory: 1,
        construct: |setup| forward(setup, Style::Greedy),
        ..ROW
    },
    // It stores the most states in a second, and tables of novelty beside them.
    Row {
        name: "width search",
        family: Family::Forward,
        technique: Some(Technique::Width),
        share: |features| by_fluents(features, 6, 8),
        memory: 2,
        construct: |setup| forward(setup, Style::Width),
        ..ROW
    },
    // This and counting decide small and plainly impossible tasks at once, and little else.
    Row {
        name: "exhaustive search",
        family: Family::Forward,
        technique: Some(Technique::Exhaustive),
        memory: 1,
        construct: |setup| forward(setup, Style::BreadthFirst),
        ..ROW
    },
    Row {
        name: "counting",
        family: Family::Any,
        technique: Some(Technique::Counting),
        excludes: enum_set!(Feature::Rules | Feature::Time),
        construct: |setup| boxed(Refutation::new(setup.context.analyses.clone(), Vec::new())),
        ..BY_PATTERNS
    },
    Row {
        technique: Some(Technique::Greedy),
        construct: |setup| in_time(setup, Style::Greedy),
        ..UNITS_IN_TIME
    },
    Row {
        technique: Some(Technique::Greedy),
        construct: |setup| in_time(setup, Style::Greedy),
        ..ENVELOPES_IN_TIME
    },
    // Few tasks need every action split, and it doubles the length of a plan.
    Row {
        name: "happenings in time",
        technique: Some(Technique::Greedy),
        subject: Subject::Variant(Variant::Happenings),
        needs: enum_set!(Feature::Time),
        share: |_| 1,
        delay: |_| 3,
        construct: |setup| in_time(setup, Style::Greedy),
        ..IN_TIME
    },
    Row {
        technique: Some(Technique::Width),
        construct: |setup| in_time(setup, Style::Width),
        ..UNITS_IN_TIME
    },
    Row {
        technique: Some(Technique::Width),
        construct: |setup| in_time(setup, Style::Width),
        ..ENVELOPES_IN_TIME
    },
    // Its restarts try the goals in other orders, which is what deadlines ask for.
    Row {
        subject: Subject::Variant(Variant::Plain),
        needs: UNITS_IN_TIME.needs,
        share: |_| 16,
        delay: |_| 4,
        construct: |setup| rescheduling(setup, 0),
        ..RUIN_AND_REPAIR
    },
    Row {
        share: |features| {
            if features.is_disjoint(Feature::Envelopes | Feature::TimedLiterals) { 1 } else { 3 }
        },
        construct: |setup| {
            boxed(time_points(&setup, StepSettings { is_impatient: true, ..one_by_one(&setup) })?)
        },
        ..TIME_POINTS
    },
    Row {
        name: "zone search",
        technique: Some(Technique::Exhaustive),
        excludes: enum_set!(Feature::StatesDependOnTime),
        memory: 2,
        delay: |_| 1,
        construct: |setup| boxed(ZoneSearch::new(setup.compilations?.0.timed, setup.memory_bytes)),
        ..WITH_TIME
    },
    Row { name: "earliest times", delay: |_| 1, construct: earliest_times, ..WITH_TIME },
    Row {
        name: "counting on happenings",
        family: Family::Any,
        technique: Some(Technique::Counting),
        needs: enum_set!(Feature::Time),
        excludes: enum_set!(Feature::Rules),
        share: |_| 6,
        delay: |_| 2,
        construct: |setup| {
            let halves = setup.compilations?.0.snaps().halves().collect();
            boxed(Refutation::new(setup.context.analyses.clone(), halves))
        },
        ..WITH_LINEAR_COSTS
    },
    Row { share: |_| 3, construct: |setup| occurrences(setup, Reach::Bounded, false), ..OCCURRENCES },
    Row { share: |_| 3, ..ROUTES },
    Row {
        name: "range",
        subject: Subject::Own,
        needs: enum_set!(Feature::Fluents),
        excludes: enum_set!(Feature::Floats),
        construct: |setup| boxed(RangeCheck::new(own_task(&setup))),
        ..ROW
    },
    Row {
        name: "growing occurrences",
        boost: 1,
        delay: |_| 4,
        construct: growing_occurrences,
        ..OCCURRENCES
    },
];

/// Half of the time goes to better plans, and half to proofs.
pub const FOR_BEST_PLAN: &[Row] = &[
    Row {
        name: "shortcuts",
        technique: Some(Technique::Shortcuts),
        boost: BOOST,
        construct: |setup| boxed(Repair::new(Straightening::new(setup.context))),
        ..WITH_COSTS
    },
    Row {
        name: "repair by search",
        technique: Some(Technique::RepairBySearch),
        share: |_| 5,
        boost: BOOST,
        construct: |setup| part_repair(setup, PartSolver::Search),
        ..WITH_COSTS
    },
    Row {
        name: "repair by patterns",
        family: Family::Lpsat,
        technique: Some(Technique::RepairByPatterns),
        excludes: enum_set!(Feature::Time | Feature::Rules),
        share: |features| by_fluents(features, 2, 1),
        boost: BOOST,
        construct: |setup| part_repair(setup, PartSolver::Pattern),
        ..WITH_COSTS
    },
    Row {
        name: "weighted A*",
        technique: Some(Technique::Restarts),
        share: |_| 2,
        boost: BOOST,
        memory: 1,
        construct: |setup| boxed(Restarts::new(setup.context, setup.engine.seed, setup.memory_bytes)),
        ..WITH_COSTS
    },
    // It leaves after a few tries, so its large share lasts only for the first moments.
    Row {
        name: "fresh plans",
        family: Family::Lpsat,
        technique: Some(Technique::FreshPlans),
        excludes: enum_set!(Feature::Time | Feature::Rules),
        share: |_| 4,
        construct: |setup| boxed(Afresh::new(setup.context, setup.engine)),
        ..WITH_LINEAR_COSTS
    },
    Row {
        name: "A* with LM-cut",
        technique: Some(Technique::LmCut),
        share: |_| 8,
        memory: 3,
        construct: a_star_with_cuts,
        ..WITH_LINEAR_COSTS
    },
    Row {
        name: "blind A*",
        technique: Some(Technique::BlindAStar),
        share: |_| 3,
        memory: 3,
        construct: |setup| boxed(AStar::<Blind>::new(setup.context, setup.memory_bytes)),
        ..WITH_COSTS
    },
    Row {
        name: "counting",
        family: Family::Any,
        technique: Some(Technique::Counting),
        excludes: enum_set!(Feature::Time | Feature::Rules),
        share: |_| 2,
        construct: |setup| boxed(CountingBound::new(setup.context)),
        ..WITH_LINEAR_COSTS
    },
    Row {
        name: "growing horizons",
        family: Family::LpsatAlone,
        share: |_| 4,
        memory: 3,
        construct: |setup| {
            boxed(HorizonOptimizer::new(
                steps(&setup, one_by_one(&setup)),
                Scope::Every(setup.context.analyses.clone()),
            ))
        },
        ..WITH_LINEAR_COSTS
    },
    Row { subject: Subject::OfFirstPlan, construct: |setup| rescheduling(setup, 0), ..RUIN_AND_REPAIR },
    Row {
        subject: Subject::OfFirstPlanWithOverlap,
        construct: |setup| rescheduling(setup, 1),
        ..RUIN_AND_REPAIR
    },
    Row {
        construct: |setup| {
            let events = setup.compilations?.0.timed.events.len();
            boxed(HorizonOptimizer::new(time_points(&setup, one_by_one(&setup))?, Scope::NearBest { events }))
        },
        ..TIME_POINTS
    },
    Row { name: "earliest times", construct: earliest_times, ..WITH_TIME },
    // It gives only bounds, and ones that ignore time.
    Row {
        name: "A* on happenings",
        technique: Some(Technique::LmCut),
        needs: enum_set!(Feature::Time | Feature::MetricOfState),
        excludes: Features::empty(),
        memory: 2,
        delay: |_| 2,
        construct: a_star_with_cuts,
        ..WITH_LINEAR_COSTS
    },
    Row {
        share: |_| 4,
        polishes_for: Some(TICKS_TO_LEARN),
        construct: |setup| occurrences(setup, Reach::Bounded, true),
        ..OCCURRENCES
    },
    Row {
        name: "repair by occurrences",
        technique: Some(Technique::RepairByOccurrences),
        share: |_| 4,
        polishes_for: Some(TICKS_TO_LEARN),
        construct: |setup| boxed(Repair::new(Resolving::new(source(&setup), setup.engine))),
        ..OCCURRENCES
    },
    // Two searches hear each other's plans, and keep two threads busy.
    Row { share: |_| 6, polishes_for: Some(0), ..ROUTES },
    Row { share: |_| 6, construct: |setup| routes(setup, 1), ..ROUTES },
    Row {
        name: "reordering",
        family: Family::Any,
        technique: Some(Technique::Reordering),
        share: |_| 12,
        boost: BOOST,
        construct: |setup| boxed(Repair::new(Reordering::new(setup.compilations?.0, setup.engine.seed))),
        ..WITH_TIME
    },
];

fn boxed<'m>(member: impl Member + 'm) -> Option<Box<dyn Member + 'm>> {
    Some(Box::new(member))
}

fn patterns<'m>(setup: Setup<'m, '_>, approach: Approach) -> Option<Box<dyn Member + 'm>> {
    boxed(PatternSearch::new(setup.context, approach, setup.engine))
}

/// Each horizon after the one before, within the member's memory. Any `forall` step is a sequence, and any sequence
/// is a plan of `forall` steps.
fn one_by_one(setup: &Setup) -> StepSettings {
    let complete = StepSettings::shortest(Semantics::Forall, None, setup.engine.clone());
    StepSettings { memory_bytes: setup.memory_bytes as u64, gives_up: true, proves_fewest: false, ..complete }
}

fn steps<'t>(setup: &Setup<'_, 't>, settings: StepSettings) -> HorizonSearch<'t, StepEncoding<'t>> {
    let settings = StepSettings { without: setup.context.without, ..settings };
    HorizonSearch::new((), setup.context.analyses.clone(), settings)
}

fn time_points<'t>(
    setup: &Setup<'_, 't>,
    settings: StepSettings,
) -> Option<HorizonSearch<'t, TimedEncoding<'t>>> {
    let snaps = setup.compilations?.0.snaps();
    Some(HorizonSearch::new(snaps, Analyses::new(&snaps.task), settings))
}

fn forward<'m>(setup: Setup<'m, '_>, style: Style) -> Option<Box<dyn Member + 'm>> {
    boxed(ForwardSearch::new(setup.context, style, setup.memory_bytes, None))
}

fn in_time<'m>(setup: Setup<'m, '_>, style: Style) -> Option<Box<dyn Member + 'm>> {
    let compilation = setup.compilations?.1;
    let timetable = Timetable::new(compilation, compilation.task.initial.clone());
    boxed(ForwardSearch::new(setup.context, style, setup.memory_bytes, Some(timetable)))
}

fn earliest_times<'m>(setup: Setup<'m, '_>) -> Option<Box<dyn Member + 'm>> {
    boxed(EarliestEnd::new(setup.compilations?.0))
}

fn a_star_with_cuts<'m>(setup: Setup<'m, '_>) -> Option<Box<dyn Member + 'm>> {
    boxed(AStar::<LandmarkCut>::new(setup.context, setup.memory_bytes))
}

fn part_repair<'m>(setup: Setup<'m, '_>, solver: PartSolver) -> Option<Box<dyn Member + 'm>> {
    boxed(Repair::new(PartRepair::new(setup.context, solver, setup.engine.seed)))
}

/// Two that work side by side have different `streams` of random numbers.
fn rescheduling<'m>(setup: Setup<'m, '_>, stream: u64) -> Option<Box<dyn Member + 'm>> {
    let seed = setup.engine.seed.wrapping_mul(2).wrapping_add(stream);
    boxed(Repair::new(Rescheduling::new(setup.context, setup.compilations?.1, seed)))
}

fn source<'t>(setup: &Setup<'_, 't>) -> Source<'t> {
    Source::of(own_task(setup), setup.compilations.map(|both| both.0))
}

fn occurrences<'m>(setup: Setup<'m, '_>, reach: Reach, optimizes: bool) -> Option<Box<dyn Member + 'm>> {
    boxed(OccurrenceSearch::new(source(&setup), reach, optimizes, setup.engine))
}

/// Where values can grow geometrically it would win by sheer repetition, with plans far longer than need be.
fn growing_occurrences<'m>(setup: Setup<'m, '_>) -> Option<Box<dyn Member + 'm>> {
    if setup.compilations.is_none() && setup.context.relaxation().compounds {
        return None;
    }
    occurrences(setup, Reach::Growing, false)
}

fn own_task<'t>(setup: &Setup<'_, 't>) -> &'t Task {
    setup.compilations.map_or(setup.context.analyses.task, |(all, _)| all.timed.task)
}

fn routes<'m>(setup: Setup<'m, '_>, stream: u64) -> Option<Box<dyn Member + 'm>> {
    let seed = setup.engine.seed.wrapping_mul(2).wrapping_add(stream);
    boxed(Repair::new(Routing::new(own_task(&setup), setup.compilations.map(|both| both.1), seed)))
}
