//! Large neighbourhood search: one part of the best plan after another is solved again, for less.
//!
//! Windows grow while their searches run to the end, and shrink when they run out of time. The time for each
//! grows while nothing better turns up. So that the search can leave a local optimum, it then also makes
//! excursions: one part is solved anew at any cost, and the repairs go on from that plan for a while.

use rand::{Rng, RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::part::Part;
use super::weighted::{Finding, Weighted};
use super::window::Window;
use crate::heuristic::{Estimate, Selection, Weights};
use crate::num::Rational;
use crate::search::effort::Effort;
use crate::search::member::{Answer, Incumbent, Member, Turn};
use crate::search::patterns::Cheapest;
use crate::search::states::SearchContext;
use crate::task::{Analyses, GroundPlan, Run};

const FIRST_SIZE: f32 = 8.0;
/// A part is solved in one go, so its time is limited: from 3 ms to a fifth of a second.
pub const LEAST_TICKS: u64 = 300_000;
pub const MOST_TICKS: u64 = 20_000_000;
/// Beside the window's own, a pattern has at most so many actions, once before those and once after.
const MOST_FURTHER_ACTIONS: usize = 120;
const FAILURES_BEFORE_EXCURSION: u32 = 30;
/// An excursion begins with a window so many times the usual size, and a search with this weight.
const EXCURSION_SCALE: f32 = 2.5;
const GREEDY_WEIGHT: f32 = 10.0;
/// The next one sets out from where it ended, if that is worse than the best by at most this part of the cost.
const TOLERATED_PART: i64 = 30;

/// What solves a part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tool {
    /// Weighted A*.
    Search,
    /// LPSAT, with the window itself as the pattern.
    Pattern,
}

pub struct Repair<'g, 't> {
    context: &'g SearchContext<'t>,
    tool: Tool,
    random: Xoshiro256PlusPlus,
    /// Its own last plan, with its cost, until it hears of one that is as good or its excursion is over.
    own: Option<(Vec<Run>, Rational)>,
    /// The parts in a row that brought nothing.
    failures: u32,
    /// The runs in a window, and the time for one.
    size: f32,
    budget: u64,
    /// No action lowers the cost; `None` until the preparation is paid for.
    prunes: Option<bool>,
    ticks: u64,
}

impl<'g, 't> Repair<'g, 't> {
    pub fn new(context: &'g SearchContext<'t>, tool: Tool, seed: u64) -> Self {
        let random = Xoshiro256PlusPlus::seed_from_u64(seed ^ tool as u64);
        Self {
            context,
            tool,
            random,
            own: None,
            failures: 0,
            size: FIRST_SIZE,
            budget: LEAST_TICKS,
            prunes: None,
            ticks: 0,
        }
    }

    /// For less than `cost`, or else in any way.
    fn solve_a_part(&mut self, best: &Incumbent, plan: &[Run], cost: Option<&Rational>) -> Option<Vec<Run>> {
        let relaxation = self.context.relaxation();
        let size = (self.size
            * if cost.is_none() { EXCURSION_SCALE } else { 1.0 }
            * self.random.random_range(0.5..1.5)) as usize;
        let window = Window::pick(relaxation.task, plan, size.max(2), &mut self.random);
        self.ticks += 1_000 + 60 * plan.len() as u64 + relaxation.relaxed.size / 2;
        let part = Part::new(
            relaxation,
            best.start.after(relaxation.task, &window.before)?,
            &window,
            &mut self.random,
        )?;
        let context = SearchContext::new(Analyses::new(&part.task), self.context.without);
        self.ticks += 2 * context.cost_of_building();
        let Some(cost) = cost else {
            let runs = self.anyhow(&context, &(&best.cost.abs() * &Rational::from(2) + Rational::from(1)))?;
            return Some([window.before, part.outward(&runs), window.after].concat());
        };
        let (runs, is_over) = match self.tool {
            Tool::Pattern => self.by_pattern(&context, &part.inward(&window.runs), cost),
            Tool::Search => self.by_search(&context, cost),
        };
        self.size = (self.size * if is_over { 1.08 } else { 0.9 }).clamp(3.0, plan.len() as f32 + 3.0);
        Some([window.before, part.outward(&runs?), window.after].concat())
    }

    /// The first plan of a greedy search.
    fn anyhow(&mut self, context: &SearchContext, to_beat: &Rational) -> Option<Vec<Run>> {
        let mut search =
            Weighted::new(context.unpaid_subproblem(), GREEDY_WEIGHT, false, self.random.next_u64());
        let finding = search.advance(to_beat, self.budget);
        self.ticks += search.ticks();
        if let Finding::Plan(runs, _) = finding { Some(runs) } else { None }
    }

    /// The cheapest plan that it finds, and whether it ran to its end.
    fn by_search(&mut self, context: &SearchContext, to_beat: &Rational) -> (Option<Vec<Run>>, bool) {
        let weight = [1.0, 1.5, 2.0, 3.0][self.random.random_range(0..4)];
        let mut search = Weighted::new(
            context.unpaid_subproblem(),
            weight,
            self.prunes == Some(true),
            self.random.next_u64(),
        );
        let (mut best, mut to_beat, mut is_over) = (None, to_beat.clone(), false);
        let end = self.budget + context.cost_of_building();
        while !is_over {
            match search.advance(&to_beat, end) {
                Finding::Nothing => break,
                Finding::Plan(runs, cost) => (best, to_beat) = (Some(runs), cost),
                Finding::Exhausted => is_over = true,
            }
        }
        self.ticks += search.ticks();
        let has_gained = best.is_some();
        (best, is_over || has_gained)
    }

    fn by_pattern(
        &mut self,
        context: &SearchContext,
        own: &[Run],
        to_beat: &Rational,
    ) -> (Option<Vec<Run>>, bool) {
        let relaxation = context.relaxation();
        let (task, relaxed) = (relaxation.task, &relaxation.relaxed);
        let estimate = Estimate::new(
            task,
            relaxed,
            &task.initial,
            Weights { noise: self.random.next_u64(), heeds_prices: true },
        );
        let mut selection =
            Selection::new(relaxed, &estimate, relaxed.goals.iter().flat_map(|goal| &goal.1).copied());
        for _ in 0..self.random.random_range(0..4) {
            selection.widen(relaxed, &estimate);
        }
        let mut further = selection.patterns(relaxed, &estimate).outward;
        further.truncate(if self.random.random_bool(0.3) { 0 } else { MOST_FURTHER_ACTIONS });
        let places = |run: &Run| {
            if task.action(run.occurrence.action).can_roll() { 1 } else { run.count.min(20) as usize }
        };
        let own = own.iter().flat_map(|run| std::iter::repeat_n(run.occurrence.action, places(run)));
        let pattern = further.iter().copied().chain(own).chain(further.iter().copied());
        let (mut cheapest, mut best, mut is_over) =
            (Cheapest::new(task, &task.initial, &relaxation.ranges, pattern, to_beat), None, false);
        let end = 2 * cheapest.ticks() + self.budget;
        while !is_over && cheapest.ticks() < end {
            let found;
            (found, is_over) = cheapest.advance(end - cheapest.ticks());
            best = found.or(best);
        }
        self.ticks += cheapest.ticks() + estimate.ticks + selection.ticks;
        (best, is_over)
    }
}

impl Member for Repair<'_, '_> {
    fn name(&self) -> &'static str {
        match self.tool {
            Tool::Search => "repair by search",
            Tool::Pattern => "repair by patterns",
        }
    }

    fn work(&mut self, turn: &mut Turn) -> Answer {
        let (Some(best), SearchContext { analyses, .. }) = (turn.to_beat, self.context) else {
            return Answer::GivesUp;
        };
        if self.prunes.is_none() {
            turn.meter.charge(self.context.cost_of_building());
            self.prunes = Some(analyses.costs_only_rise());
            return Answer::NotYet;
        } else if !turn.meter.affords(self.budget) {
            return Answer::NotYet;
        }
        let is_stuck = self.tool == Tool::Search && self.failures >= FAILURES_BEFORE_EXCURSION;
        let slack = &best.cost + &(&best.cost.abs() / &Rational::from(TOLERATED_PART));
        let is_kept = |own: &(Vec<Run>, Rational)| {
            own.1 < best.cost || self.tool == Tool::Search && (!is_stuck || own.1 <= slack)
        };
        let (own, before) = (self.own.take().filter(is_kept), self.ticks);
        let (plan, cost) = own.as_ref().map_or((&best.runs, &best.cost), |own| (&own.0, &own.1));
        let runs = self.solve_a_part(best, plan, (!is_stuck).then_some(cost));
        turn.meter.charge(self.ticks - before);
        let task = analyses.task;
        let priced = runs.and_then(|runs| best.priced(task, runs));
        let Some(better) = priced.filter(|priced| priced.1 < *cost || is_stuck && priced.0 != *plan) else {
            self.failures += 1;
            (self.own, self.budget) = (own, (self.budget + self.budget / 50).min(MOST_TICKS));
            return Answer::NotYet;
        };
        self.failures = 0;
        if better.1 >= best.cost {
            self.budget = (self.budget / 10 * 9).max(LEAST_TICKS);
            self.own = Some(better);
            return Answer::NotYet;
        }
        self.budget = (self.budget * 3 / 4).max(LEAST_TICKS);
        Answer::Plan(GroundPlan::sequence(&self.own.insert(better).0, best.start.chosen(task)))
    }

    fn effort(&self) -> Effort {
        Effort::of_search(0, self.ticks)
    }
}
