//! Solves one window of the plan after another again, as a [`PlanPart`], for less.
//!
//! Windows grow while their searches run to the end, and shrink when they run out of time. The time for each
//! grows while nothing better turns up. So that the search can leave a local optimum, it then also makes
//! *excursions*: one part is solved anew at any cost, and the repairs go on from that plan for a while.

use rand::seq::IndexedRandom;
use rand::{Rng, RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::driver::{Candidate, LEAST_TICKS, MOST_TICKS, Neighbourhood, Sequence};
use super::window::Window;
use crate::heuristic::{Estimate, Relaxation, Selection, Weights};
use crate::num::Rational;
use crate::search::member::Solution;
use crate::search::meter::Meter;
use crate::search::patterns::Cheapest;
use crate::search::probe::{self, threshold};
use crate::search::states::{Finding, SearchContext, StateSearch, Weighted};
use crate::task::{ActionId, Analyses, Run};
use crate::transform::{FoundPlan, Freedom, LinearPart, PlanPart, Transformation};

/// The runs in a window. The factors balance where a little over half of the searches run to their end.
const FIRST_SIZE: f32 = 8.0;
const LEAST_SIZE: f32 = 3.0;
const GROWTH: f32 = 1.08;
const SHRINKAGE: f32 = 0.9;
/// A failure adds this part to the time for a window, so that it doubles in about one excursion.
const BUDGET_GROWTH_PART: u64 = 50;
/// A part is also free to change what up to so many later actions do, and this often every fluent. Without that,
/// work could never move between the window and the rest.
const MOST_FREED_ACTIONS: usize = 3;
const CHANCE_TO_FREE_FLUENTS: f64 = 0.3;
/// Each search draws one: the low ones prove a small part done, and the high ones get through a large one.
const WEIGHTS: [f32; 4] = [1.0, 1.5, 2.0, 3.0];
/// Beside the window's own, a pattern has at most so many actions, once before those and once after. They come from
/// a relaxed plan that is widened a few times. Sometimes there are none, which only changes counts, but is quick.
const MOST_FURTHER_ACTIONS: usize = 120;
const MOST_WIDENINGS: u32 = 3;
const CHANCE_OF_NO_FURTHER_ACTIONS: f64 = 0.3;
/// An action that cannot roll takes a place in the pattern for each use, up to so many.
const MOST_PLACES_OF_A_RUN: u64 = 20;
const FAILURES_BEFORE_EXCURSION: u64 = threshold(30, 2);
/// An excursion begins with a window so many times the usual size, and a search with this weight.
const EXCURSION_SCALE: f32 = 2.5;
const GREEDY_WEIGHT: f32 = 10.0;
/// The next one sets out from where it ended, if that is worse than the best by at most this part of the cost.
const TOLERATED_PART: i64 = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PartSolver {
    /// Weighted A*.
    Search,
    /// LPSAT, with the window itself as the pattern. It makes no excursions.
    Pattern,
}

/// What came of solving a part.
#[derive(Default)]
struct Attempt {
    cheapest: Option<Vec<Run>>,
    /// The part was not too large for its time.
    was_manageable: bool,
}

pub struct PartRepair<'g, 't> {
    context: &'g SearchContext<'t>,
    solver: PartSolver,
    random: Xoshiro256PlusPlus,
    is_prepared: bool,
    /// Whether the current plan is of its own making.
    has_own_plan: bool,
    /// The parts in a row that brought nothing.
    failures: u64,
    /// The runs in a window, and the time for one.
    size: f32,
    budget: u64,
    ticks: u64,
}

impl<'g, 't> PartRepair<'g, 't> {
    pub fn new(context: &'g SearchContext<'t>, solver: PartSolver, seed: u64) -> Self {
        let random = Xoshiro256PlusPlus::seed_from_u64(seed ^ solver as u64);
        Self {
            context,
            solver,
            random,
            is_prepared: false,
            has_own_plan: false,
            failures: 0,
            size: FIRST_SIZE,
            budget: LEAST_TICKS,
            ticks: 0,
        }
    }

    fn is_stuck(&self) -> bool {
        self.solver == PartSolver::Search && self.failures >= FAILURES_BEFORE_EXCURSION
    }

    /// A window of about `size` runs as a task, and its own runs there.
    fn pick_part(&mut self, plan: &Sequence, size: f32) -> Option<(PlanPart, Vec<Run>)> {
        let relaxation = self.context.relaxation();
        let size = (size * self.random.random_range(0.5..1.5)) as usize;
        let Window { before, runs, after } =
            Window::pick(relaxation.task, &plan.runs, size.max(2), &mut self.random);
        self.ticks += 1_000 + 60 * plan.runs.len() as u64 + relaxation.relaxed.size / 2;
        let freed = self.random.random_range(0..=MOST_FREED_ACTIONS);
        let freedom = Freedom {
            actions: (0..freed)
                .filter_map(|_| after.choose(&mut self.random))
                .map(|run| run.occurrence.action)
                .collect(),
            of_all_fluents: self.random.random_bool(CHANCE_TO_FREE_FLUENTS),
        };
        let part = PlanPart::new(relaxation, &plan.start, [before, runs.clone(), after], &freedom)?;
        let own = part.lower(&runs);
        Some((part, own))
    }

    fn context_of<'p>(&mut self, part: &'p dyn Transformation) -> SearchContext<'p> {
        let context = SearchContext::new(Analyses::new(part.task()), self.context.without);
        self.ticks += 2 * context.cost_of_building();
        context
    }

    /// The whole plan, with one part solved for less.
    fn improve_a_part(&mut self, current: &Candidate<Sequence>) -> Option<Vec<Run>> {
        let (part, own) = self.pick_part(&current.plan, self.size)?;
        let attempt = match self.solver {
            PartSolver::Search => self.by_search(&part, &current.cost),
            PartSolver::Pattern if part.task().derivation.is_empty() => {
                self.by_pattern(&part, &own, &current.cost)
            }
            PartSolver::Pattern => self.by_pattern(&LinearPart::of(part.task())?, &own, &current.cost),
        };
        let factor = if attempt.was_manageable { GROWTH } else { SHRINKAGE };
        self.size = (self.size * factor).clamp(LEAST_SIZE, current.plan.runs.len() as f32 + LEAST_SIZE);
        Some(part.splice(&attempt.cheapest?))
    }

    /// The whole plan, with the first plan of a greedy search in place of one part.
    fn begin_excursion(&mut self, current: &Candidate<Sequence>) -> Option<Vec<Run>> {
        probe::note("excursion");
        let (part, _) = self.pick_part(&current.plan, self.size * EXCURSION_SCALE)?;
        let context = self.context_of(&part);
        let mut search =
            Weighted::search(context.unpaid_subproblem(), GREEDY_WEIGHT, false, self.random.next_u64());
        let far_worse = &current.cost.abs() * &Rational::from(2) + Rational::ONE;
        let finding = search.improve(&far_worse, self.budget);
        self.ticks += search.ticks();
        let Finding::Plan(runs, _) = finding else { return None };
        Some(part.splice(&runs))
    }

    fn by_search(&mut self, part: &PlanPart, to_beat: &Rational) -> Attempt {
        let context = self.context_of(part);
        let weight = WEIGHTS[self.random.random_range(0..WEIGHTS.len())];
        let costs_never_fall = self.context.analyses.costs_never_fall();
        let mut search =
            Weighted::search(context.unpaid_subproblem(), weight, costs_never_fall, self.random.next_u64());
        let (mut attempt, mut to_beat) = (Attempt::default(), to_beat.clone());
        loop {
            let finding = search.improve(&to_beat, self.budget + context.cost_of_building());
            attempt.was_manageable |= !matches!(finding, Finding::Nothing);
            let Finding::Plan(runs, cost) = finding else { break };
            attempt.cheapest = Some(runs);
            to_beat = cost;
        }
        self.ticks += search.ticks();
        attempt
    }

    fn by_pattern(&mut self, part: &dyn Transformation, own: &[Run], to_beat: &Rational) -> Attempt {
        let context = self.context_of(part);
        let Relaxation { task, ranges, .. } = context.relaxation();
        let further = self.further_actions(context.relaxation());
        let places = |run: &Run| {
            if task.action(run.occurrence.action).can_roll() {
                1
            } else {
                run.count.min(MOST_PLACES_OF_A_RUN)
            }
        };
        let own = own.iter().flat_map(|run| std::iter::repeat_n(run.occurrence.action, places(run) as usize));
        let pattern = further.iter().copied().chain(own).chain(further.iter().copied());
        let mut search = Cheapest::new(task, &task.initial, ranges, pattern, to_beat);
        let end = 2 * search.ticks() + self.budget;
        let mut attempt = Attempt::default();
        while !attempt.was_manageable && search.ticks() < end {
            let (found, is_over) = search.advance(end - search.ticks());
            attempt = Attempt { cheapest: found.or(attempt.cheapest), was_manageable: is_over };
        }
        self.ticks += search.ticks();
        attempt
    }

    fn further_actions(&mut self, Relaxation { task, relaxed, .. }: &Relaxation) -> Vec<ActionId> {
        if self.random.random_bool(CHANCE_OF_NO_FURTHER_ACTIONS) {
            return Vec::new();
        }
        let weights = Weights { noise: self.random.next_u64(), heeds_prices: true };
        let estimate = Estimate::new(task, relaxed, &task.initial, weights);
        let mut selection =
            Selection::new(relaxed, &estimate, relaxed.goals.iter().flat_map(|goal| &goal.1).copied());
        for _ in 0..self.random.random_range(0..=MOST_WIDENINGS) {
            selection.widen(relaxed, &estimate);
        }
        let mut actions = selection.patterns(relaxed, &estimate).outward;
        actions.truncate(MOST_FURTHER_ACTIONS);
        self.ticks += estimate.ticks + selection.ticks;
        actions
    }
}

impl Neighbourhood for PartRepair<'_, '_> {
    type Plan = Sequence;

    fn is_ready(&mut self, meter: &mut Meter) -> bool {
        if !std::mem::replace(&mut self.is_prepared, true) {
            meter.charge(self.context.cost_of_building());
            return false;
        }
        meter.affords(self.budget)
    }

    fn adopt(&mut self, best: &Solution) -> Option<Sequence> {
        self.has_own_plan = false;
        Sequence::of(self.context.analyses.task, best)
    }

    /// A search follows a line of its own until it is stuck there, well above the best cost.
    fn stays_with(&mut self, current: &Candidate<Sequence>, best: &Solution, is_news: bool) -> bool {
        if self.solver == PartSolver::Pattern || !self.has_own_plan {
            return !is_news;
        }
        !self.is_stuck() || current.cost <= &best.cost + &(&best.cost.abs() / &Rational::from(TOLERATED_PART))
    }

    fn explore(
        &mut self,
        current: Option<&Candidate<Sequence>>,
        record: Option<&Rational>,
    ) -> Option<Candidate<Sequence>> {
        let (current, is_stuck) = (current?, self.is_stuck());
        let runs = if is_stuck { self.begin_excursion(current) } else { self.improve_a_part(current) };
        let next = runs.and_then(|runs| current.plan.replaced_by(self.context.analyses.task, runs));
        let is_a_move = |next: &Candidate<Sequence>| {
            next.cost < current.cost || is_stuck && next.plan.runs != current.plan.runs
        };
        let Some(next) = next.filter(is_a_move) else {
            self.failures += 1;
            self.budget = (self.budget + self.budget / BUDGET_GROWTH_PART).min(MOST_TICKS);
            return None;
        };
        self.failures = 0;
        self.has_own_plan = true;
        // Success shows that less time would do, and a new record all the more.
        let percent = if Some(&next.cost) < record { 75 } else { 90 };
        self.budget = (self.budget / 100 * percent).max(LEAST_TICKS);
        Some(next)
    }

    fn is_spent(&self) -> bool {
        false
    }

    fn publish(&self, plan: &Sequence) -> Option<FoundPlan> {
        Some(plan.to_plan(self.context.analyses.task))
    }

    fn ticks(&self) -> u64 {
        self.ticks
    }
}
